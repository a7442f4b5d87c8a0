"""Subtracting noise that has a shape in time: trains of pulses and steps.

On first differences, the channels are

    x(t) = background(t) + Σ_sources Σ_pulses size · waveform(t − time)

A source has one waveform, with a row for each channel. Each pulse has its own size, of either
sign, and a time between the samples. The background is a vector autoregression.
"""
