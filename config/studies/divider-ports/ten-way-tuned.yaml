# The junction and five sections, tuned together.
kind: divider
passband: [6 GHz, 14 GHz]
return_loss: 22 dB
compensate: true
match: {sections: 5}
tune:
  post_diameter: [2.4 mm, 3.4 mm]
  back_short: [6.5 mm, 9 mm]
  output.groove_start: [4 mm, 6.5 mm]
  output.groove_length: [2 mm, 4.5 mm]
