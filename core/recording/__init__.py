"""What was recorded: runs of samples, their responses, and the stations of one site."""
