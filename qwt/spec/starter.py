"""The design that `qwt init` writes."""

import json
import os
from pathlib import Path

from qwt import atomic
from qwt.errors import QwtError
from qwt.spec.schema import design_schema

_SCHEMA_FILE = "qwt.schema.json"
_STARTER = f"""\
# yaml-language-server: $schema={_SCHEMA_FILE}
kind: transformer           # or taper, profile, corrugated, divider

source: 50 ohm              # the line at port 1
load: 25 ohm                # the line at port 2
outer_diameter: 7 mm        # this conductor stays fixed; or give inner_diameter

passband: [6 GHz, 12 GHz]   # the requirement; qwt picks the fewest sections that meet it
return_loss: 30 dB
compensate: true            # tune the real part in full wave; textbook dimensions often miss

# permittivity: 2.08        # fill it with PTFE
# metal: brass              # for the loss estimate
# tolerance: 0.01 mm        # for the yield
# compare: [measured.s2p]   # lay a measurement over the results
"""


def write_starter(path: Path) -> Path:
    """Returns the file written. No file is ever overwritten."""
    if path.is_dir():
        path /= "design.yaml"
    elif path.suffix.lower() not in (".yaml", ".yml"):
        path = path.with_name(f"{path.name}.yaml")
    if os.path.lexists(path):
        raise QwtError(f"{path}: exists already. Give another name, as in: qwt init other.yaml")
    schema = path.with_name(_SCHEMA_FILE)
    if not os.path.lexists(schema):
        atomic.write_text(schema, json.dumps(design_schema(), indent=1))
    atomic.write_text(path, _STARTER)
    return path
