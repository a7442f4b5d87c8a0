"""The panels of the dock, which opens beside a view and covers nothing."""
