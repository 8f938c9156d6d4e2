"""What can block a view: the ground, buildings, walls and trees."""
