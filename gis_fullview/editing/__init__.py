"""The engine's side of the editor in QGIS: it keeps a scene, and judges each edit of a design."""
