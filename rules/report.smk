rule report:
    """For a batch of designs whose simulations are stored: judge each, and write its folder."""
    output:
        driver.done("report"),
    threads: driver.threads("report")
    resources:
        mem_mb=driver.memory_mb("report"),
        runtime=driver.runtime("report"),
    shell:
        "{driver.command} report {wildcards.key} {threads}"


rule index:
    """Lay all designs side by side. It fails if any was refused, for the exit status."""
    input:
        driver.pending("simulate", "report"),
    output:
        driver.done("index", "all"),
    retries: 0
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
    shell:
        "{driver.command} index all"
