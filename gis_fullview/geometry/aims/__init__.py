"""Where a camera must point to see a target, and what each target needs."""
