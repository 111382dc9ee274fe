"""Starting jobs: SLURM scripts, the shares of an array, and the points of a scaling series."""
