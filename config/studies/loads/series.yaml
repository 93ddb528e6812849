# A series resonance, over 40% of bandwidth.
kind: match
source: 50 ohm
load: {series: [12 ohm, 1.5 nH, 2.7 pF]}
outer_radius: 3.5 mm
passband: [2 GHz, 3 GHz]
return_loss: 17 dB
