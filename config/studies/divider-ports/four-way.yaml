# Fewer outputs on the thesis's junction. Their own harmonic resonates sharply at 11.2 GHz.
kind: divider
all_ports: true
ways: 4
span: [6 GHz, 9 GHz]
