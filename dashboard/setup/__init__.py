"""The parts of the Set-up view."""
