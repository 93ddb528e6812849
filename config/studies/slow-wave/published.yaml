# Biggs's five-step Chebyshev design (1989, table XI), which does not work.
kind: corrugated
method: published
inner_radius: 65 mm
outer_radius: 82 mm
velocity: 0.34
frequency: 3.69 GHz
passband: [3 GHz, 3.7 GHz]
span: [2.8 GHz, 3.72 GHz]
return_loss: 20 dB
response: chebyshev
sections: 4
bandwidth_ratio: 2
cost_limit: 1 min  # the resonances at its band edge would take all that is allowed
