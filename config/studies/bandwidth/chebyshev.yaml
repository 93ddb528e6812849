# Bandwidth by sections and ripple, textbook against compensated.
# Without a passband, compensation seeks the widest band that holds the return loss.
kind: transformer
source: 5 ohm
load: 50 ohm
frequency: 10 GHz
outer_radius: 3.5 mm
response: chebyshev
vary:
  sections: [2, 3, 4, 5, 6]
  return_loss: [30 dB, 35 dB, 40 dB]
  compensate: [false, true]
