"""Sparing a short command an import that it does not use."""

import sys
from contextlib import suppress
from typing import Any


def put_off_dask_arrays() -> None:
    """To ask whether an array is dask's, xarray imports dask.array, and SciPy with it.

    That takes a third of a second, and no array can be dask's until something else imports it. So
    the answer is "no" until then. With an xarray that asks in another way, nothing changes.
    """
    with suppress(ImportError, AttributeError):
        from xarray.namedarray import pycompat

        usual = pycompat._get_cached_duck_array_module

        class NoneYet:
            type = ()

            def __getattr__(self, name: str) -> Any:
                return getattr(usual("dask"), name)

        def module(name: Any) -> Any:
            return NoneYet() if name == "dask" and "dask.array" not in sys.modules else usual(name)

        pycompat._get_cached_duck_array_module = module  # type: ignore[assignment]
