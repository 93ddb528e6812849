kind: transformer
span: [8 GHz, 12 GHz]
threshold: -30 dB
accuracy: 0.0005
cost_limit: 600 s
loss_tangent: 0.0
source: 50 ohm
load: 75 ohm
outer_radius: 3.5 mm
permittivity: 1.0
compensate: false
frequency: 10 GHz
response: binomial
sections: 1
method: exact
