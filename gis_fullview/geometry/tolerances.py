"""The tolerances that every stage shares."""

# Limits are inclusive. These margins keep them so after a change of CRS.
ANGLE_EPS = 1e-4  # degrees
LENGTH_EPS = 1e-5  # metres
# Things nearer than this are in the same place, and a sight line may graze a wall this deep.
TOUCH = 1e-3
