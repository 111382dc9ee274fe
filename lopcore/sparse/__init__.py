"""Search on arcs. Each phase takes a run and its graph, and works until a share of the budget."""
