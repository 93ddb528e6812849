# A splitter for four 70 cm antennas, with no dimension given.
kind: divider
ways: 4
junction: auto
load_line: n
passband: [420 MHz, 450 MHz]
return_loss: 25 dB
