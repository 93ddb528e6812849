# Two short lines in reverse order, from a poor start. Both come to 0.0815 wavelengths.
kind: profile
parameters: {a: 600 mm, b: 50 mm}
segments:
  - {impedance: 50, outer_diameter: 7 mm}
  - {impedance: 75, outer_diameter: 7 mm, length: a}
  - {impedance: 50, outer_diameter: 7 mm, length: b}
  - {impedance: 75, outer_diameter: 7 mm}
passband: [98 MHz, 102 MHz]
vswr: 1.05
tune: {a: [0, 1.5 m], b: [0, 1.5 m]}
