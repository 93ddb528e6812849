# A 5 to 50 ohm transformer as it will be turned from brass, with a type-N line and its support.
source: 5 ohm
load_line: n
outer_radius: 3.5 mm
passband: [7 GHz, 13 GHz]
return_loss: 30 dB
metal: brass
supports: [{at: load, dielectric: ptfe, length: 2 mm}]
corner_radius: 0.2 mm
resolution: 0.01 mm
tolerance: 0.002 mm
