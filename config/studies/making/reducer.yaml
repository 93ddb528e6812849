# Between two sizes of rigid line, in thousandths of an inch.
kind: adapter
source_line: eia-1-5/8
load_line: eia-7/8
passband: [0 Hz, 2 GHz]
return_loss: 40 dB
resolution: 0.001 in
