"""Set cover: the fewest options, or the least cost, that cover a given weight."""
