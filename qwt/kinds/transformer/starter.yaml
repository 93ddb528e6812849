kind: transformer           # or taper, match, adapter, profile, outline, corrugated, divider

source: 50 ohm              # the line at port 1
load: 25 ohm                # the line at port 2
outer_diameter: 7 mm        # this conductor stays fixed; or give inner_diameter

passband: [6 GHz, 12 GHz]   # the requirement; qwt picks the fewest sections that meet it
return_loss: 30 dB
compensate: true            # tune the real part in full wave; textbook dimensions often miss

# dielectric: ptfe          # fill it; or give permittivity and loss_tangent
# metal: brass              # without a metal the walls are perfect
# tolerance: 0.01 mm        # for the yield
# compare: [measured.s2p]   # lay a measurement over the results
