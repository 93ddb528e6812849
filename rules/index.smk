rule index:
    """Lay all designs side by side."""
    input:
        session.ticket("index", "all"),
        session.summaries(),
    output:
        str(session.layout.index),
        str(session.layout.root / "summary.csv"),
    log:
        session.log("index", "all"),
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
    shell:
        "{session.command} index all"


rule assets:
    """The script that the pages share."""
    output:
        str(session.layout.plotly_script),
    log:
        session.log("assets", "all"),
    localrule: True
    shell:
        "{session.command} assets all"


rule refuse:
    """Always fails, so that an invalid design shows in the exit status."""
    output:
        session.refusal,
    log:
        session.log("refuse", "all"),
    retries: 0
    localrule: True
    shell:
        "{session.command} refuse all"
