"""Why a target is not covered, and what the planner should know or change."""
