"""Each private hook mends a fault that the library still has. If it no longer does, delete it."""

import asyncio
import inspect
import sys
from contextlib import nullcontext

import panel as pn
import panel.io.document as writing
import pytest
from bokeh import events, models, plotting
from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.resources import INLINE
from mtsift.dashboard import private_hooks
from panel.io import handlers, reload


class Connection:
    """Also its own socket and protocol, as far as Panel's queue uses them."""

    def __init__(self):
        self._socket = self.protocol = self
        self.sent = []

    def create(self, kind, events):
        return events

    def write(self, msg):
        self.sent += msg
        return [asyncio.ensure_future(asyncio.sleep(0))]  # Tornado too answers with a task


def sent_of_two_messages(turns_apart):
    document, connection = Document(), Connection()

    async def run():
        for message, turns in (("computing", turns_apart), ("the curve", 20)):
            writing.schedule_write_events(document, [connection], [message])
            for _ in range(turns):
                await asyncio.sleep(0)

    asyncio.run(run())
    return connection.sent


@pytest.mark.skipif(not pn.__version__.startswith("1.9."), reason="only Panel 1.9 is mended")
@pytest.mark.parametrize("hooked", [False, True])
def test_a_message_queued_while_another_is_being_sent_follows_it(monkeypatch, hooked):
    monkeypatch.setitem(writing.extra_socket_handlers, Connection, Connection.write)
    monkeypatch.setattr(writing, "_dispatch_msgs", inspect.unwrap(writing._dispatch_msgs))
    if hooked:
        private_hooks.send_waiting_messages()
    whole = [sent_of_two_messages(turns) == ["computing", "the curve"] for turns in range(8)]
    assert all(whole) == hooked


class BeingImported(str):
    """A module's name that leaves `sys.modules` just as Panel looks at it."""

    def startswith(self, prefix):
        sys.modules.pop(self, None)
        return False


@pytest.mark.parametrize("hooked", [False, True])
def test_a_page_opens_while_another_thread_imports(monkeypatch, hooked):
    monkeypatch.setattr(handlers, "record_modules", reload.record_modules)
    if hooked:
        private_hooks.stop_recording_modules()
    name, document = BeingImported("being_imported"), Document()

    def build(document):
        sys.modules[name] = asyncio
        document.title = "built"

    with nullcontext() if hooked else pytest.raises(KeyError, match=name):
        handlers.FunctionHandler(build).modify_document(document)
    sys.modules.pop(name, None)
    assert document.title == "built"


@pytest.fixture
def page_of(browser):
    page = browser.new_page()

    def show(model, script):
        page.set_content(file_html(model, INLINE))
        page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        page.evaluate(f"() => {{{script}}}")
        return page

    yield show
    page.close()


@pytest.mark.browser
@pytest.mark.parametrize("script", ["", private_hooks.NO_LONG_PRESS], ids=["bare", "hooked"])
def test_a_brush_follows_though_the_mouse_rests_first(page_of, script):
    plot = plotting.figure(tools="box_select", active_drag="box_select", width=400, height=400)
    plot.scatter([0, 1], [0, 1])
    plot.js_on_event(events.SelectionGeometry, models.CustomJS(code="window.brushed = true"))
    plot.js_on_event(events.MouseLeave, models.CustomJS(code="window.left = true"))
    page = page_of(plot, script)
    page.mouse.move(100, 100)
    page.mouse.down()
    page.wait_for_timeout(500)
    page.mouse.move(300, 300, steps=4)
    page.mouse.up()
    page.mouse.move(700, 700, steps=2)
    page.wait_for_function("window.left")
    assert page.evaluate("!!window.brushed") == bool(script)


_CHANGE_BEFORE_AND_AFTER_DRAWING = """async () => {
  const model = new Bokeh.Widgets.Select({options: ["a", "b", "c"], value: "a"})
  const view = await Bokeh.require("core/build_views").build_view(model, {parent: null})
  try { model.value = "b" } catch (error) { return error.message }
  view.render_to(document.body)
  const first = view.input_el.value
  model.value = "c"
  return first + view.input_el.value
}"""


@pytest.mark.browser
@pytest.mark.parametrize("hooked", [False, True])
def test_a_list_can_change_before_it_is_drawn(browser, hooked):
    page = browser.new_page()
    page.set_content(file_html(models.Select(options=["x"]), INLINE))
    page.locator("select").wait_for()
    if hooked:
        page.evaluate(f"() => {private_hooks.LISTS_WAIT_UNTIL_DRAWN}")
    found = page.evaluate(_CHANGE_BEFORE_AND_AFTER_DRAWING)
    page.close()
    assert found == "bc" if hooked else "removeAttribute" in found
