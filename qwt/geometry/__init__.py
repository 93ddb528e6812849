"""Private: the shape of a part, and closed-form coax formulas."""
