"""The version, below everything that writes it into a file."""

VERSION = "0.1.0"
