# A transistor's fixed impedance.
kind: match
source: 50 ohm
load: 28-j14 ohm
outer_radius: 3.5 mm
passband: [1.2 GHz, 1.4 GHz]
return_loss: 32 dB
