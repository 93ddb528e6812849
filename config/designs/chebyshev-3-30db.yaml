# One of the six transformers in López Ibáñez's thesis (2015).
kind: transformer
source: 5 ohm
load: 50 ohm
frequency: 10 GHz
outer_radius: 3.5 mm
response: chebyshev
sections: 3
return_loss: 30 dB
method: small-reflection
span: [5 GHz, 14 GHz]
