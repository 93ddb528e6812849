"""Private: optimisation."""
