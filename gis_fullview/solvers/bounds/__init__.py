"""Upper bounds on the covered weight, from a fractional knapsack to Lagrangian relaxation."""
