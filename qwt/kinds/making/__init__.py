"""A match as it will be made: its real lines, supports, corners and digits, tuned as one part."""
