# More outputs on the thesis's junction.
kind: divider
all_ports: true
ways: 16
