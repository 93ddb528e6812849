"""Private: each solver maps a Profile to a Solution."""
