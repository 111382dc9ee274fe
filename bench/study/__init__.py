"""What to run: the study file, its sources and its runs."""
