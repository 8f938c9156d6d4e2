"""Privacy zones in a camera's image: the aims that avoid them, and the masks that hide them."""
