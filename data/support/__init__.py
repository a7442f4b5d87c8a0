"""What readers, exports and projects share: faults, folders and safe HTML."""
