"""Helpers that every stage shares: arrays, progress and time, safe writing, and compiling."""
