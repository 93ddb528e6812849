# The transformer of a four-way splitter for the 70 cm band, from whole-millimetre tube.
source: 50 ohm
load: 12.5 ohm
outer_diameter: 20 mm
passband: [430 MHz, 440 MHz]
return_loss: 35 dB
stock: [6 mm, 7 mm, 8 mm, 9 mm, 10 mm, 11 mm, 12 mm, 13 mm, 14 mm, 15 mm, 16 mm, 17 mm, 18 mm]
