"""Whether a sounding can be trusted."""
