"""Networks of lines: the walks along them, and the trenches beneath them."""
