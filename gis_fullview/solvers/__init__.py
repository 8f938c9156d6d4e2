"""Solvers for group set coverage. They know arrays, and nothing of geometry."""
