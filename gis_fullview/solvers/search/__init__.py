"""Local search: simulated annealing, and the recombination of its results."""
