"""Ranks, teams and the pool that hands runs to them."""
