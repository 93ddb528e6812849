"""Private: design files in, validated and frozen designs in SI units out."""
