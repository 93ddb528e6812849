rule report:
    """Judge a design, and write its report, summary and drawings."""
    input:
        driver.ticket("report"),
        driver.result(ARCHIVE),
    output:
        [driver.result(file) for file in REPORTED],
    log:
        driver.log("report"),
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
    params:
        key=driver.key_of("report", "key"),
    shell:
        "{driver.command} report {wildcards.name:q}"


rule solids:
    """STEP solids; asked for only where the `step` extra is installed."""
    input:
        driver.result(ARCHIVE),
    output:
        driver.result(SOLIDS),
    log:
        driver.log("solids"),
    localrule: True
    threads: 1
    resources:
        mem_mb=900,
    shell:
        "{driver.command} solids {wildcards.name:q}"
