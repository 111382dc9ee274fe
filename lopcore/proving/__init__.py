"""Upper bounds, and the proofs that they give."""
