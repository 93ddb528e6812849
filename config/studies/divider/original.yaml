# The ten-way divider with its original two-step match; every dimension is a default.
kind: divider
vary:
  bend: [concentric, widening]
