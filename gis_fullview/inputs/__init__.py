"""From files to a scene: reading, cleaning and projecting layers, and applying the settings."""
