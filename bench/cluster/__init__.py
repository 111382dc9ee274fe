"""Batch scripts for SLURM, and the shares of an array's tasks."""
