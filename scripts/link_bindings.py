"""Makes openEMS's two packages importable in this environment, without their neighbours."""

import sys
import sysconfig
from pathlib import Path

from qwt.errors import QwtError
from qwt.solvers.fdtd import installation

try:
    found = installation.locate()
except QwtError as error:
    print(error, file=sys.stderr)
    sys.exit()
for name, folder in found.packages.items() if found.python == sys.executable else ():
    link = Path(sysconfig.get_path("platlib")) / name
    if not link.exists():
        link.unlink(missing_ok=True)
        link.symlink_to(folder)
