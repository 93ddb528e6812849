# A stepped-impedance low-pass filter, with a verdict for each band.
kind: profile
parameters: {c1: 5 mm, l1: 5 mm, c2: 5 mm, l2: 5 mm}
segments:
  - 7mm
  - {inner_diameter: 6 mm, outer_diameter: 7 mm, length: c1}
  - {inner_diameter: 1 mm, outer_diameter: 7 mm, length: l1}
  - {inner_diameter: 6 mm, outer_diameter: 7 mm, length: c2}
  - {inner_diameter: 1 mm, outer_diameter: 7 mm, length: l2}
  - {inner_diameter: 6 mm, outer_diameter: 7 mm, length: c2}
  - {inner_diameter: 1 mm, outer_diameter: 7 mm, length: l1}
  - {inner_diameter: 6 mm, outer_diameter: 7 mm, length: c1}
  - 7mm
span: [0 Hz, 8 GHz]
threshold: -20 dB
requirements:
  - {band: [0 Hz, 2 GHz], return_loss: 20 dB, insertion_loss: 0.1 dB}
  - {band: [4 GHz, 8 GHz], rejection: 30 dB}
tune: {c1: [1 mm, 20 mm], l1: [1 mm, 25 mm], c2: [1 mm, 20 mm], l2: [1 mm, 25 mm]}
