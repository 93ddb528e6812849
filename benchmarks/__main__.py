"""`python -m benchmarks [NAME...]` prints Markdown, and fails if a figure misses its bar."""

import sys

from benchmarks import accuracy, cascades, scaling, solvers, studies
from benchmarks.measure import MISSES

BENCHMARKS = {
    "thesis": studies.thesis,
    "solvers": solvers.ratios,
    "lengths": solvers.lengths,
    "cascades": cascades.cascades,
    "tapers": accuracy.tapers,
    "agreement": accuracy.agreement,
    "slow-wave": studies.slow_wave,
    "divider": studies.divider,
    "scaling": scaling.workflow,
}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"There is no benchmark {min(unknown)}. Choose from: {', '.join(BENCHMARKS)}.")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n## {name}\n", flush=True)
    BENCHMARKS[name]()
if MISSES:
    sys.exit(f"Missed: {'; '.join(MISSES)}")
