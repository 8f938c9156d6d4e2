"""Lines and polygons: their samples, corners and contours, and routes cut into paces."""
