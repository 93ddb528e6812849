rule junction:
    """Solve a divider's junction, once for all designs that differ only in their match."""
    output:
        driver.stored(JUNCTION),
    log:
        driver.log("junction", "{key}"),
    priority: driver.priority("junction")
    threads: driver.threads("junction")
    resources:
        mem_mb=driver.memory_mb("junction"),
        runtime=driver.runtime("junction"),
    shell:
        "{driver.command} junction {wildcards.key} {threads}"


rule simulate:
    """Synthesise a part and run every solver on it; shared by all designs of that part."""
    input:
        ancient(driver.junction_of),
    output:
        driver.stored(ARCHIVE),
    log:
        driver.log("simulate", "{key}"),
    priority: driver.priority("simulate")
    threads: driver.threads("simulate")
    resources:
        mem_mb=driver.memory_mb("simulate"),
        runtime=driver.runtime("simulate"),
    shell:
        "{driver.command} simulate {wildcards.key} {threads}"


rule publish:
    """Copy a stored simulation into a design's folder."""
    input:
        driver.ticket("publish"),
        ancient(driver.archive_of),
    output:
        [driver.result(file) for file in SIMULATED],
    log:
        driver.log("publish"),
    localrule: True
    threads: 1
    resources:
        mem_mb=100,
    params:
        simulation=driver.key_of("publish", "simulation"),
    shell:
        "{driver.command} publish {wildcards.name:q}"
