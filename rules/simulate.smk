rule junction:
    """Solve a divider's junction, once for all designs that differ only in their match."""
    output:
        session.stored(JUNCTION),
    log:
        session.log("junction", "{key}"),
    priority: session.priority("junction")
    threads: session.threads("junction")
    resources:
        mem_mb=session.memory_mb("junction"),
        runtime=session.runtime("junction"),
    shell:
        "{session.command} junction {wildcards.key} {threads}"


rule simulate:
    """Synthesise a part and run every solver on it; shared by all designs of that part."""
    input:
        ancient(session.junction_of),
    output:
        session.stored(ARCHIVE),
    log:
        session.log("simulate", "{key}"),
    priority: session.priority("simulate")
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
