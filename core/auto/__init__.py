"""Finding the natural signal with no settings.

The steady-noise model may have several solutions at a period: the natural field's, and one for
each source that comes and goes. `solutions` seeks them and says what each is likely to be
wrong by, and `criterion` takes one for each period.
"""
