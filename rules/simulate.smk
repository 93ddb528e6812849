rule simulate:
    """Synthesise a part and run every solver on it; shared by all designs of that part."""
    output:
        session.stored(ARCHIVE),
    log:
        session.log("simulate", "{key}"),
    threads: session.threads("simulate")
    resources:
        mem_mb=session.memory_mb("simulate"),
        runtime=session.runtime("simulate"),
    shell:
        "{session.command} simulate {wildcards.key} {threads}"


rule publish:
    """Copy a stored simulation into a design's folder."""
    input:
        session.ticket("publish"),
        ancient(session.archive_of),
    output:
        [session.result(file) for file in SIMULATED],
    log:
        session.log("publish"),
    localrule: True
    threads: 1
    resources:
        mem_mb=100,
    params:
        simulation=session.key_of("publish", "simulation"),
    shell:
        "{session.command} publish {wildcards.name:q}"
