"""From a scene to an optimisation problem, and from its solution to judged cameras."""
