"""The side panels that open over any view."""
