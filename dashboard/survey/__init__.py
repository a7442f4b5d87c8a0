"""The parts of the Survey view."""
