"""The numbers that describe an event: powers, coherences, polarization, distances."""
