# Three sections and the lead, tuned against the simulated junction: the goal that the thesis missed.
kind: divider
passband: [6 GHz, 14 GHz]
return_loss: 15 dB
compensate: true
match:
  sections: 3
