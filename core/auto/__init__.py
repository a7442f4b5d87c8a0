"""Finding the natural signal with no settings.

The steady-noise model may have several solutions at a period: the natural field's, and one for
each source that comes and goes. `starts` seeks them, `costs` says what each is likely to be wrong
by, `path` takes one for each period, and `choice` turns that into a selection of events.
"""
