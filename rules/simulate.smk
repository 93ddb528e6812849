rule simulate:
    """For a batch of parts: synthesise each, run every solver on it, and write its reports."""
    output:
        driver.done("simulate"),
    priority: driver.priority("simulate")
    threads: driver.threads("simulate")
    resources:
        mem_mb=driver.memory_mb("simulate"),
        runtime=driver.runtime("simulate"),
    shell:
        "{driver.command} simulate {wildcards.key} {threads}"
