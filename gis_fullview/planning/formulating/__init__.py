"""A scene as an optimisation problem, with its caps and its samples."""
