# Override either with: snakemake --cores 8 --config designs=DIR results=DIR
designs: config/designs
results: results
