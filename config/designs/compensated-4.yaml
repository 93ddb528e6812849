# From a requirement: qwt picks the fewest sections (4) and tunes them in full wave.
kind: transformer
source: 5 ohm
load: 50 ohm
outer_radius: 3.5 mm
passband: [6.05 GHz, 13.95 GHz]
return_loss: 30 dB
compensate: true
span: [5 GHz, 15 GHz]
