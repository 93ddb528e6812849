# A resistance with a capacitance across it.
kind: match
source: 50 ohm
load: {parallel: [80 ohm, 3 pF]}
outer_radius: 3.5 mm
passband: [0.9 GHz, 1.1 GHz]
return_loss: 29 dB
