"""From files and frames to clean layers on one ground plane, and their fields to values."""
