"""The terrain, canopy and surface models of a scene."""
