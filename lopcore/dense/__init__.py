"""The parts of `hybrid`. Each takes a run, and works on it until a given share of its budget."""
