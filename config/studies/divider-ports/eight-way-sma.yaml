# Eight SMA outputs, with no dimension given.
kind: divider
ways: 8
junction: auto
load_line: sma
passband: [2 GHz, 3 GHz]
return_loss: 20 dB
