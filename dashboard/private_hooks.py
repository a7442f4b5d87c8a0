"""All that mtsift reaches for in Panel and BokehJS that they do not make public.

tests/dashboard/test_private_hooks.py shows the fault that each one mends, and fails once a library
no longer has it. These are why pyproject.toml bounds Panel and Bokeh from above.
"""

import inspect
from contextlib import nullcontext
from functools import wraps
from typing import Any

import panel as pn
import panel.io.document
import panel.io.handlers

# To Bokeh, a button held still for 0.3 s is a "press": no brush or click would follow from it.
NO_LONG_PRESS = 'Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 1e9'
# A list that is changed while its view is being built throws, which ends the rest of that message.
# It is drawn from its latest values anyway.
LISTS_WAIT_UNTIL_DRAWN = """{
  const view = Bokeh.Widgets.Select.prototype.default_view.prototype, {on_change} = view
  view.on_change = function (properties, act) {
    on_change.call(this, properties, () => this.input_el && act())
  }
}"""


def stop_recording_modules() -> None:
    """Avoid a race in Panel, in which a page fails to open while another thread imports.

    For its autoreload, Panel lists the modules that are new after each page is built, and then
    looks each up. Python takes a module out of `sys.modules` for a moment as its import ends.
    """
    handlers: Any = panel.io.handlers
    handlers.record_modules = lambda **_: nullcontext()


def send_waiting_messages() -> None:
    """Mend a race in Panel 1.9, after which a tab would go on showing an outdated curve.

    While a socket is busy, Panel queues messages and marks the document as blocked. A task that
    has sent some clears the mark, even if more have come; and without it, none are sent.
    """
    writing: Any = panel.io.document
    if not pn.__version__.startswith("1.9."):  # the last for Python 3.11; later ones have no race
        return
    send = inspect.unwrap(writing._dispatch_msgs)

    @wraps(send)
    async def send_all(document: Any) -> None:
        if document in writing._WRITE_MSGS:
            writing._WRITE_BLOCK[document] = True
        await send(document)

    writing._dispatch_msgs = send_all
