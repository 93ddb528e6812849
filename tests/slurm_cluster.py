"""A one-node Slurm cluster on the loopback address, which runs as the current user."""

import getpass
import os
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

# Snakemake's executor drops SLURM_CONF, so the configuration must be at Slurm's default path.
CONFIGURATION = Path("/etc/slurm/slurm.conf")
_MARK = "# Written by qwt's system tests, which remove it again."
_TEMPLATE = """\
{mark}
ClusterName=qwt
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MinJobAge=43200
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000 State=UNKNOWN
PartitionName=main Nodes={host} Default=YES State=UP
PartitionName=chosen Nodes={host} State=UP
"""


class ForeignClusterError(Exception):
    pass


def require_no_cluster(configuration=CONFIGURATION):
    """One left behind by these tests is no obstacle; any other belongs to the machine."""
    if os.path.lexists(configuration) and not (
        configuration.is_file() and configuration.read_text().startswith(_MARK)
    ):
        raise ForeignClusterError(
            f"{configuration} is this machine's own. Run the system tests elsewhere."
        )
    daemons = [
        each
        for each in psutil.process_iter(["name", "status"])
        if each.info["name"] in ("slurmctld", "slurmd")
        and each.info["status"] != psutil.STATUS_ZOMBIE
    ]
    if daemons or "SLURM_CONF" in os.environ or "SLURM_CONF_SERVER" in os.environ:
        raise ForeignClusterError(
            "This machine already uses Slurm. Run the system tests elsewhere."
        )


def _as_root(*command, **options):
    subprocess.run(
        ["sudo"] * (os.geteuid() != 0) + list(command),
        check=True,
        stdout=subprocess.DEVNULL,
        **options,
    )


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _wait_for(condition, home):
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("\n".join(log.read_text() for log in home.glob("*.log")))
        time.sleep(0.3)


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


@contextmanager
def cluster():
    require_no_cluster()
    host = socket.gethostname().split(".")[0]
    # The daemons listen on the address of the host's name.
    if not socket.gethostbyname(host).startswith("127."):
        raise ForeignClusterError(
            f"{host} must resolve to a loopback address. Add it to /etc/hosts."
        )
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="qwt-slurm-")))
        home.chmod(0o755)

        def start(*command):
            log = stack.enter_context((home / f"{Path(command[0]).name}.log").open("w"))
            daemon = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            stack.callback(daemon.terminate)

        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "munge.key").chmod(0o600)
        files = (f"--{name}-file={home}/munge.{name}" for name in ("key", "pid", "seed"))
        start(
            "/usr/sbin/munged", "--foreground", "--force", f"--socket={home}/munge.socket", *files
        )
        _wait_for((home / "munge.socket").exists, home)

        text = _TEMPLATE.format(
            mark=_MARK,
            host=host,
            user=getpass.getuser(),
            home=home,
            ports=(_free_port(), _free_port()),
        )
        _as_root("tee", str(CONFIGURATION), input=text.encode())
        stack.callback(_as_root, "rm", "-f", str(CONFIGURATION))
        for folder in ("state", "spool"):
            (home / folder).mkdir()
        start("/usr/sbin/slurmctld", "-D")
        start("/usr/sbin/slurmd", "-D")
        _wait_for(lambda: "idle" in slurm("sinfo", "--noheader"), home)
        stack.callback(slurm, "scancel", "--me")
        yield
