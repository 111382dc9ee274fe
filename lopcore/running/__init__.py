"""A run's ordering, budget, log and collectives."""
