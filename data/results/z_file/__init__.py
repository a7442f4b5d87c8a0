"""Egbert's z-file: .zss, .zrr and .zmm."""
