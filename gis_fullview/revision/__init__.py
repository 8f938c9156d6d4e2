"""Going on from a stored plan, and comparing two plans."""
