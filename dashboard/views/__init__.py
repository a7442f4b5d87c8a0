"""The page's views."""
