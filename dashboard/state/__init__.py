"""What a tab shows and computes. It works without a browser."""
