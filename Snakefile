from qwt.workflow.layout import ARCHIVE, JUNCTION, REPORTED, SIMULATED, SOLIDS
from qwt.workflow.driver import Driver


configfile: f"{workflow.basedir}/config/config.yaml"


driver = Driver(config)
# A cluster job reads this file again, and must not plan again.
if workflow.is_main_process:
    driver.prepare(config["designs"])
    driver.announce(workflow.output_settings.dryrun)


wildcard_constraints:
    name=r"[^/]+",
    key=r"[0-9a-f]+",


include: "rules/simulate.smk"
include: "rules/report.smk"
include: "rules/index.smk"


rule all:
    default_target: True
    input:
        rules.index.output,
        rules.assets.output,
        driver.design_files(),
        driver.refusals(),


onstart:
    driver.start()


onsuccess:
    driver.succeed()


onerror:
    driver.fail()
