"""Whether a sounding can be trusted, and if not, why.

`recording` looks at the samples and at each sensor, whatever the recipe selects. `curve` looks at
the result. Both give findings, and `verdicts` follow from those and from each value's own figures.
"""
