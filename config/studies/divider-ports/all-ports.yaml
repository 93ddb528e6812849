# The thesis's divider, with its isolation and its outputs' match.
kind: divider
all_ports: true
