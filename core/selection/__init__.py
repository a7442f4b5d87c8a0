"""Which events are kept: criteria, and a person's edits."""
