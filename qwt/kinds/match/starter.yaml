kind: match

source: 50 ohm              # the line at port 1
load: 28-j14 ohm            # or antenna.s1p, or {series: [12 ohm, 1.5 nH, 2.7 pF]}
outer_diameter: 16 mm       # this conductor stays fixed; or give inner_diameter

requirements:               # qwt picks the fewest sections that meet them all
  - {band: [1.2 GHz, 1.4 GHz], vswr: 1.1}

# impedances: [20 ohm, 100 ohm]   # the range allowed for a section
# metal: brass                    # without a metal the walls are perfect
# resolution: 0.01 mm             # the digits that the workshop can hold
# tolerance: 0.01 mm              # for the yield
