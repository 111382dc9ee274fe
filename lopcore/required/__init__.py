"""Pairs whose order is required, and items that must come first or last."""
