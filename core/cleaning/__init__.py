"""What is done to the samples before they are cut into windows."""
