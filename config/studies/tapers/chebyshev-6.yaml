# Six quarter waves of 7.5 mm make the tapers' 45 mm.
kind: transformer
source: 5 ohm
load: 50 ohm
outer_radius: 3.5 mm
frequency: 9.993 GHz
response: chebyshev
sections: 6
passband: [6 GHz, 14 GHz]
return_loss: 30 dB
span: [2 GHz, 20 GHz]
vary:
  compensate: [false, true]
