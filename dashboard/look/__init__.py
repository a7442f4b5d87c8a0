"""The visual language: colours, type and spacing, icons, and the style sheets."""
