"""The standard instances: their best-known values, and a cache of their files."""
