"""MPI and forks. Nothing here knows of runs."""
