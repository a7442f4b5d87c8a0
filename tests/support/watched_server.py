"""The `mtsift` command for browser tests: it logs changes that may arrive out of order."""

UNBATCHED = "Sent outside a batch"
WATCHED = ("-P", __file__)  # Python's arguments, as a Server's `program`

if __name__ == "__main__":
    import traceback

    import panel as pn
    from bokeh.server.session import ServerSession
    from mtsift.cli.main import main
    from mtsift.dashboard.state import contention, ticks

    def send_and_log(session, event, send=ServerSession._document_patched):
        # Panel 1.11 leaves a batch to Bokeh where that keeps the order.
        files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(None))
        if event.setter is not session and pn.state.loaded and ticks.__file__ not in files:
            print(UNBATCHED, getattr(event, "model", ""), getattr(event, "attr", ""), flush=True)
        send(session, event)

    ServerSession._document_patched = send_and_log
    # However slow the machine, two people's changes to one setting count as made at once.
    contention.AT_ONCE = float("inf")
    main()
