# A PTFE support in 7 mm line. The undercut runs a little past each face.
kind: profile
parameters: {neck: 1.1 mm, relief: 0.2 mm}
segments:
  - {line: 7mm}
  - {inner_radius: neck, outer_radius: 3.5 mm, length: relief}
  - {inner_radius: neck, outer_radius: 3.5 mm, length: 3 mm, dielectric: ptfe}
  - {inner_radius: neck, outer_radius: 3.5 mm, length: relief}
  - {line: 7mm}
passband: [0.1 GHz, 17 GHz]
return_loss: 60 dB
tune: {neck: [0.8 mm, 1.5 mm], relief: [0.05 mm, 1 mm]}
