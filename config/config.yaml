# Override any with: snakemake --cores 8 --config designs=DIR results=DIR solver=fem
designs: config/designs
results: results
solver: openems
