"""A field for an angle, typed as crews write it."""

from collections.abc import Callable
from dataclasses import replace

from ...core.support.errors import InputError, MtsiftError
from ...data.text import angles
from ..state.jobs import sentence
from ..state.set_up_changes import Entry
from .forms import Field, Form, typed


def typed_angle(text: str, parse: Callable[[str], float] = angles.azimuth) -> float | None:
    """Such as 30 or N15W; None for an empty field."""
    try:
        return parse(text) if text.strip() else None
    except ValueError as error:
        raise InputError(f"'{text.strip()[:40]}': {error}.") from None


class AzimuthField:
    """`act` hears an azimuth, or None for an empty field. What it raises refuses the entry."""

    def __init__(
        self, label: str, placeholder: str, act: Callable[[float | None], object] | None = None
    ) -> None:
        self._field, self._act = Field("azimuth", label, placeholder=placeholder), act
        self._form = Form("angle", self._enter)
        self._azimuth: float | None = None
        self._subject: object = None
        self.layout = self._form.pane
        self._draw()

    def accepted(self) -> float | None:
        """Raises while the entry in sight is refused."""
        self._form.require_accepted()
        return self._azimuth

    def show(self, azimuth: float | None, subject: object) -> None:
        """A refused entry ends when the azimuth changes, or the `subject` that it belongs to."""
        if (azimuth, subject) != (self._azimuth, self._subject):
            self._form.entries = {}
        self._azimuth, self._subject = azimuth, subject
        self._draw()

    def _enter(self, entry: Entry) -> None:
        self._form.entries = {}
        try:
            azimuth = typed_angle(entry.text)
            if self._act:
                self._act(azimuth)
            else:
                self._azimuth = azimuth
        except MtsiftError as error:
            self._form.entries = {entry.key: entry.refused(sentence(error))}
        self._draw()

    def _draw(self) -> None:
        self._form.show(self._form.cell(replace(self._field, value=typed(self._azimuth))))
