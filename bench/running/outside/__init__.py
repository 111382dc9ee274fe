"""Solvers that are not ours: an executable or a Python callable, in a process of its own."""
