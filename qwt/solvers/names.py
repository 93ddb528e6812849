"""The solvers whose results stand side by side, in the order in which they are shown."""

SOLVERS = ("ideal", "openems", "modematch")
