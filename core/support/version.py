"""The version, below everything that writes it into a file."""

from datetime import date

VERSION = "0.3.0"
VERSION_DATE = date(2026, 12, 25)  # EDI and EMTF XML ask when the program was last changed
