"""Reports for people: of one site's check, and of a whole project."""
