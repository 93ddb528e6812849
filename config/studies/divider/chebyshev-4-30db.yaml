# One of the thesis's six transformers at the central port.
kind: divider
lead: 6.7 mm
match:
  response: chebyshev
  sections: 4
  return_loss: 30 dB
  method: small-reflection
  frequency: 10 GHz
vary:
  bend: [concentric, widening]
