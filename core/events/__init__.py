"""One period's Fourier coefficients and cross-spectra, event by event."""
