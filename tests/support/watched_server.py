"""The `mtsift` command for browser tests: it logs changes that may arrive out of order."""

UNBATCHED = "Sent outside a batch"
WATCHED = ("-P", __file__)  # Python's arguments, as a Server's `program`

if __name__ == "__main__":
    import panel as pn
    from bokeh.server.session import ServerSession
    from mtsift.cli.main import main
    from mtsift.dashboard.state import contention

    def send_and_log(session, event, send=ServerSession._document_patched):
        if event.setter is not session and pn.state.loaded:
            print(UNBATCHED, getattr(event, "model", ""), getattr(event, "attr", ""), flush=True)
        send(session, event)

    ServerSession._document_patched = send_and_log
    # However slow the machine, two people's changes to one setting count as made at once.
    contention.AT_ONCE = float("inf")
    main()
