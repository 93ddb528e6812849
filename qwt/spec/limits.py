"""The sizes and times past which qwt refuses its input."""

FILE_BYTES = 1_000_000
NESTING = 20
VALUES = 200_000  # in one file, with every YAML alias written out
SECTIONS = 64
SEGMENTS = 5_000
PARAMETERS = 200
TUNED = 30  # of them, at once
DESIGNS = 10_000
SMOOTH_WAVELENGTHS = 100  # of a taper, at the top of its span
PREVIEW_SECONDS = 60  # for each design of `qwt design`
SYNTHESIS_SECONDS = 1800  # in a run
FORECAST_SECONDS = 20  # in a dry run, for all the searches that it must make to know a cost
