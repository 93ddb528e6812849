# Steps or a taper? Three tapers, each as long as the transformer beside them.
kind: taper
source: 5 ohm
load: 50 ohm
outer_radius: 3.5 mm
length: 45 mm
passband: [6 GHz, 14 GHz]
return_loss: 30 dB
span: [2 GHz, 20 GHz]
vary:
  shape: [exponential, triangular, klopfenstein]
