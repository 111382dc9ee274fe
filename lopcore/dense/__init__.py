"""Search on a matrix. Each phase takes a run, and works on it until a share of its budget."""
