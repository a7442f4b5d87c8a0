"""The SEG's EDI format."""
