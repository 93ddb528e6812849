"""Speed as ratios within one run, and accuracy on more cases than the tests afford."""

import os
import sys
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).parent.parent / "tests"))
