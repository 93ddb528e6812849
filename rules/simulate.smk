rule junction:
    """Solve a divider's junction, once for all designs that differ only in their match."""
    output:
        driver.done("junction"),
    log:
        driver.log("junction"),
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
        driver.awaited("junction", by="simulate"),
    output:
        driver.done("simulate"),
    log:
        driver.log("simulate"),
    priority: driver.priority("simulate")
    threads: driver.threads("simulate")
    resources:
        mem_mb=driver.memory_mb("simulate"),
        runtime=driver.runtime("simulate"),
    shell:
        "{driver.command} simulate {wildcards.key} {threads}"
