"""Every change to a page is sent, however two of them fall."""

import asyncio

import panel.io.document as writing
import pytest
from bokeh.document import Document
from mtsift.dashboard.serving.delivery import send_waiting_messages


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


@pytest.mark.parametrize("turns_apart", range(8))
def test_a_message_queued_while_another_is_being_sent_follows_it(monkeypatch, turns_apart):
    monkeypatch.setitem(writing.extra_socket_handlers, Connection, Connection.write)
    send_waiting_messages()
    document, connection = Document(), Connection()

    async def run():
        for message, turns in (("computing", turns_apart), ("the curve", 20)):
            writing.schedule_write_events(document, [connection], [message])
            for _ in range(turns):
                await asyncio.sleep(0)

    asyncio.run(run())
    assert connection.sent == ["computing", "the curve"]
