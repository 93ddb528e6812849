# Snakemake loads this for every run. It sets no default-resources, which would replace the user's.
keep-going: true
rerun-incomplete: true
# qwt decides by content what reruns, and locks the results folder itself.
rerun-triggers: [mtime]
nolock: true
# The default scheduler starts a solver process for every decision.
scheduler: greedy
quiet: [rules, host, reason]
