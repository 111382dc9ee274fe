"""The standard instances, with their best-known values and a cache, and generated ones."""
