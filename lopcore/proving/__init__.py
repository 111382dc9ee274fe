"""Upper bounds from the triangle LP, and the proofs that they give."""
