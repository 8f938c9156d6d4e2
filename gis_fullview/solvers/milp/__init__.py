"""The mixed-integer linear program, and the solvers that take it."""
