"""Tiling an ordering, and rounds of windows across a team."""
