"""From samples to calibrated Fourier coefficients."""
