"""The sizes past which qwt refuses its input."""

FILE_BYTES = 1_000_000
NESTING = 20
VALUES = 200_000  # in one file, with every YAML alias written out
SECTIONS = 64
SEGMENTS = 5_000
DESIGNS = 10_000
