rule report:
    """Judge a design, and write all the files of its folder."""
    input:
        driver.awaited,
    output:
        driver.done("report"),
    log:
        driver.log("report"),
    localrule: True
    threads: 1
    resources:
        mem_mb=900,
    shell:
        "{driver.command} report {wildcards.key}"


rule index:
    """Lay all designs side by side. It fails if any was refused, for the exit status."""
    input:
        driver.pending("report"),
    output:
        driver.done("index", "all"),
    log:
        driver.log("index", "all"),
    retries: 0
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
    shell:
        "{driver.command} index all"
