from qwt.workflow.layout import ARCHIVE, JUNCTION, REPORTED, SIMULATED, SOLIDS
from qwt.workflow.session import Session


configfile: f"{workflow.basedir}/config/config.yaml"


session = Session(config)
# A cluster job reads this file again, and must not plan again.
if workflow.is_main_process:
    session.prepare(config["designs"])
    session.announce(workflow.output_settings.dryrun)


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
        session.design_files(),
        session.refusals(),


onstart:
    session.start()


onsuccess:
    session.succeed()


onerror:
    session.fail()
