"""Who may use the server, and its connections to their tabs."""
