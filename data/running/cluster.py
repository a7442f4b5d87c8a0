"""Reaching a dask.distributed cluster."""

import warnings
from typing import Any

from ...core.support.errors import InputError

PATIENCE = 15  # seconds


def connect(address: str) -> Any:
    """A client that does not become the default one: only work that is given it goes there."""
    from distributed import Client

    # Formats that load whole, such as text, can reach the workers in no other way.
    warnings.filterwarnings("ignore", "Sending large graph", UserWarning)
    try:
        return Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None
