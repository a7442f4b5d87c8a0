"""Widgets, forms and downloads that the views are built of."""
