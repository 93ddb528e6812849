rule index:
    """Lay all designs side by side."""
    input:
        driver.ticket("index", "all"),
        driver.summaries(),
    output:
        str(driver.layout.index),
        str(driver.layout.root / "summary.csv"),
    log:
        driver.log("index", "all"),
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
    shell:
        "{driver.command} index all"


rule assets:
    """The script that the pages share."""
    output:
        str(driver.layout.plotly_script),
    log:
        driver.log("assets", "all"),
    localrule: True
    shell:
        "{driver.command} assets all"


rule refuse:
    """Always fails, so that an invalid design shows in the exit status."""
    output:
        driver.refusal,
    log:
        driver.log("refuse", "all"),
    retries: 0
    localrule: True
    shell:
        "{driver.command} refuse all"
