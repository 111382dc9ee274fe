"""Rows of cells, and what they can hold. `choice` alone decides which layout a table has."""
