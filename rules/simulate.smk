rule simulate:
    """Synthesise a part and run every solver on it; shared by all designs of that part."""
    output:
        driver.done("simulate"),
    log:
        driver.log("simulate"),
    priority: driver.priority
    threads: driver.threads
    resources:
        mem_mb=driver.memory_mb,
        runtime=driver.runtime,
    shell:
        "{driver.command} simulate {wildcards.key} {threads}"
