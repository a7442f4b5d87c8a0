"""The sounding curves, and what is done to them: thresholds, masks, splices and the rotation."""
