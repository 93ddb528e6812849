# A smooth taper, as short as meets the requirement in full wave.
kind: taper
shape: klopfenstein
source: 5 ohm
load: 50 ohm
outer_radius: 3.5 mm
passband: [6 GHz, 14 GHz]
return_loss: 30 dB
compensate: true
span: [5 GHz, 14 GHz]
