"""Private: the edge of qwt, where files, jobs and Snakemake meet the physics."""
