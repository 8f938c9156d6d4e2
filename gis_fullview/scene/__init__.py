"""From layers and settings to a scene: all that is known before any camera is chosen."""
