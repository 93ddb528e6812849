from qwt.workflow.driver import Driver, typed_setting


configfile: f"{workflow.basedir}/config/config.yaml"


driver = Driver(
    typed_setting(workflow, "results"),
    workflow.output_settings.dryrun,
    config.get("container"),
)
# A cluster job reads this file again, and must not plan again.
if workflow.is_main_process:
    driver.steer(workflow)


container: driver.image


wildcard_constraints:
    key=r"[0-9a-f]+",


include: "rules/simulate.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    input:
        driver.goal,


onstart:
    driver.start()


onsuccess:
    driver.succeed()


onerror:
    driver.fail()
