"""The cameras of a scene: those that stand already, and those that the sites offer."""
