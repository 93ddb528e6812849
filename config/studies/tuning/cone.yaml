# 7 mm to 3.5 mm line through two cones.
kind: outline
unit: mm
parameters: {Li: 6 mm, Lo: 6 mm, offset: 0 mm}
inner: [[0, 1.52], [2, 1.52], [2 + Li, 0.76], [14, 0.76]]
outer: [[0, 3.5], [2 + offset, 3.5], [2 + offset + Lo, 1.75], [14, 1.75]]
passband: [0.1 GHz, 17 GHz]
return_loss: 52 dB
tune: {Li: [2 mm, 10 mm], Lo: [2 mm, 10 mm], offset: [-1.5 mm, 1.5 mm]}
