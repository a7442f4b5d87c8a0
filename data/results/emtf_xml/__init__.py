"""EMTF XML, the archive format of transfer functions."""
