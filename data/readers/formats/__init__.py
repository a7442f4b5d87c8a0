"""A reader for each format. `extra` loads the optional libraries that some of them need."""
