rule report:
    """Judge a design, and write its report, summary and drawings."""
    input:
        session.ticket("report"),
        session.result(ARCHIVE),
    output:
        [session.result(file) for file in REPORTED],
    log:
        session.log("report"),
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
    params:
        key=session.key_of("report", "key"),
    shell:
        "{session.command} report {wildcards.name:q}"


rule solids:
    """STEP solids; asked for only where the `step` extra is installed."""
    input:
        session.result(ARCHIVE),
    output:
        session.result(SOLIDS),
    log:
        session.log("solids"),
    localrule: True
    threads: 1
    resources:
        mem_mb=900,
    shell:
        "{session.command} solids {wildcards.name:q}"
