# Four antennas in parallel, on the 2 m and 70 cm bands at once.
kind: match
source: 50 ohm
load: 12.5 ohm
outer_radius: 10 mm
requirements:
  - {band: [144 MHz, 148 MHz], return_loss: 27 dB}
  - {band: [430 MHz, 440 MHz], return_loss: 27 dB}
