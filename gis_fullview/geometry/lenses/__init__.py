"""Lenses: their ranges, and the directions that fall in their images."""
