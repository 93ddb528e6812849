"""Runs one job for Snakemake: `python -m qwt.workflow RESULTS JOB KEY [THREADS]`."""

import sys

from qwt.workflow.step import main

sys.exit(main(*sys.argv[1:]))
