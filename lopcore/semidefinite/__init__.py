"""The semidefinite bound: its multipliers are found in floats, and then proved."""
