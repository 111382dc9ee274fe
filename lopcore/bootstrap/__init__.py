"""How far a ranking would move on other data: resampling, and intervals of ranks."""
