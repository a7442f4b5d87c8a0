"""Encoding the tables that people open in Excel."""

import codecs


def for_excel(table: bytes) -> bytes:
    """UTF-8, with a byte-order mark if Excel would garble it without one.

    ASCII gets none, since a script that reads plain UTF-8 takes it for part of the first heading.
    """
    return table if table.isascii() else codecs.BOM_UTF8 + table
