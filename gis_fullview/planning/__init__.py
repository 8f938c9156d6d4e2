"""The steps of a run: layers to scene, scene to problem, selection to plan."""
