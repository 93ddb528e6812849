# From a requirement: qwt picks the fewest sections (3) and tunes them in full wave.
kind: transformer
source: 5 ohm
load: 50 ohm
outer_radius: 3.5 mm
passband: [7.25 GHz, 12.75 GHz]
return_loss: 30 dB
compensate: true
span: [5 GHz, 14 GHz]
tolerance: 1 µm
