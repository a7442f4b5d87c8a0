"""Many stations together: where they lie, and how their curves compare."""
