"""Other orderings that are as good as the best, or nearly: all, or some that lie far apart."""
