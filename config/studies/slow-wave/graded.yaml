# Slot depths that change cell by cell, as few cells as meet the requirement.
kind: corrugated
method: graded
inner_radius: 65 mm
outer_radius: 82 mm
velocity: 0.34
frequency: 3.69 GHz
passband: [3 GHz, 3.7 GHz]
span: [2.8 GHz, 3.72 GHz]
return_loss: 30 dB
period: 4 mm
slot_width: 2 mm
