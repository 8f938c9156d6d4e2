"""What a camera can see: sight lines to targets, and views of the ground."""
