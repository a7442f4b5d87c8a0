"""The server, and who may use it."""
