# One of the thesis's six transformers at the central port.
kind: divider
lead: 6.7 mm
match:
  response: binomial
  sections: 3
  method: small-reflection
  frequency: 10 GHz
vary:
  bend: [concentric, widening]
