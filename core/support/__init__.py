"""What the stages share: array types, errors, caching, compiling, scheduling, settings."""
