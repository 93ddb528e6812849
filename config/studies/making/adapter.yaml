# From 7 mm to 3.5 mm line, with one support.
kind: adapter
source_line: 7mm
load_line: 3.5mm
passband: [0 Hz, 15 GHz]
return_loss: 40 dB
metal: brass
supports: [{at: source, dielectric: ptfe, length: 2 mm}]
corner_radius: 0.2 mm
resolution: 0.01 mm
