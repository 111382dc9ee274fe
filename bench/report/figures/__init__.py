"""Figures, drawn with matplotlib. Only reports import this package."""
