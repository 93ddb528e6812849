# Quarter-wave sections of whole cells, with Bloch impedances.
kind: corrugated
method: stepped
inner_radius: 65 mm
outer_radius: 82 mm
velocity: 0.34
frequency: 3.69 GHz
passband: [3 GHz, 3.7 GHz]
span: [2.8 GHz, 3.72 GHz]
return_loss: 20 dB
period: 4 mm
slot_width: 2 mm
response: binomial
sections: 3
