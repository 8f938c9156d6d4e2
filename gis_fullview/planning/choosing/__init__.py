"""Choosing and aiming the cameras, within the time limit."""
