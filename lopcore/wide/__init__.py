"""Many items, of which only near pairs are in doubt. No step needs the whole matrix."""
