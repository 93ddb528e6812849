# snakemake --profile profiles/slurm
# Account and partition are yours to set, for instance with
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
local-cores: 2
# Each retry gets twice the memory and four times the run time.
retries: 2
latency-wait: 60
# Most simulations take seconds, so do not wait the usual 40 before asking after them.
slurm-init-seconds-before-status-checks: 5
