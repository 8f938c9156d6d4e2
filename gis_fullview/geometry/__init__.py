"""Geometry in ground metres: arrays in, arrays out, with no files and no GeoDataFrames."""
