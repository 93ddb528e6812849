"""Private: S-parameters, how they join, and their files."""
