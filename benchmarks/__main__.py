"""`python -m benchmarks [NAME...]` prints Markdown, and fails if a figure misses its bar.

`python -m benchmarks measured FOLDER` compares with measurements that the project does not hold.
"""

import sys
from functools import partial
from pathlib import Path

from benchmarks import accuracy, cascades, outlines, scaling, solvers, studies
from benchmarks.measure import MISSES

BENCHMARKS = {
    "thesis": studies.thesis,
    "solvers": solvers.ratios,
    "lengths": solvers.lengths,
    "cascades": cascades.cascades,
    "tapers": accuracy.tapers,
    "agreement": accuracy.agreement,
    "outlines": outlines.references,
    "random-outlines": outlines.agreement,
    "slow-wave": studies.slow_wave,
    "divider": studies.divider,
    "scaling": scaling.workflow,
}

if sys.argv[1:2] == ["measured"] and len(sys.argv) == 3:
    BENCHMARKS["measured"] = partial(outlines.measured, Path(sys.argv.pop()))
if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"There is no benchmark {min(unknown)}. Choose from: {', '.join(BENCHMARKS)}.")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n## {name}\n", flush=True)
    BENCHMARKS[name]()
if MISSES:
    sys.exit(f"Missed: {'; '.join(MISSES)}")
