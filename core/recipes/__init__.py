"""The settings of one processing, and the built-in sets of them."""
