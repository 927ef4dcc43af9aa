"""A real one-node SLURM. It has a network of its own, and a process table that ends with it."""
import contextlib
import os
import shutil
import socket
import subprocess
import time

import pytest

from support import ROOT, SQK

ISOLATE = ["unshare", "--net", "--pid", "--mount-proc", "--kill-child"]
ENVIRONMENT = {**os.environ, "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}

# The node claims four processors, so that jobs run side by side.
CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
KillWait=5
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=ALL Default=YES
""".lstrip()

DAEMONS = """
ip link set lo up
ip addr add 127.0.0.2/8 dev lo
munged --foreground --force --key-file=munge.key --socket="$PWD/munge.socket" --pid-file=munge.pid --seed-file=seed &
until [ -S munge.socket ]; do sleep 0.05; done
slurmctld -D &
slurmd -D &
wait
"""


def wait_until(condition, describe, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, describe()
        time.sleep(0.05)


class Cluster:
    def __init__(self, folder, daemons):
        self.enter = ["nsenter", f"--net=/proc/{daemons.pid}/ns/net"]
        self.environment = {**ENVIRONMENT, "SLURM_CONF": str(folder / "slurm.conf"), "SQK_COMMAND": str(SQK),
                            "SQK_JOBS": str(ROOT / "jobs"), "OMPI_MCA_mpi_yield_when_idle": "1"}

    def call(self, *words, **variables):
        return subprocess.run(self.enter + [str(word) for word in words], env={**self.environment, **variables},
                              stdout=subprocess.PIPE, text=True, check=True, timeout=60).stdout.strip()

    def submit(self, script, *arguments, sbatch=(), **variables):
        return self.call("sbatch", "--parsable", *sbatch, ROOT / "jobs" / script, *arguments, **variables)

    def describe(self, job):
        return self.call("scontrol", "show", "job", job)

    def states(self, job):
        return set(self.call("squeue", "--noheader", "--states=all", "--format=%T", "--jobs", job).split())

    def wait_for(self, job, *states):
        """Until all of the job's tasks are in one of the states; returns which."""
        wait_until(lambda: self.states(job) <= set(states), lambda: self.describe(job))
        return self.states(job)

    def finish(self, job):
        return self.wait_for(job, "COMPLETED", "FAILED", "CANCELLED")


@contextlib.contextmanager
def running_cluster(folder):
    tools = ("munged", "slurmctld", "slurmd", "sbatch", "ip", "unshare", "nsenter")
    if missing := [tool for tool in tools if not shutil.which(tool, path=ENVIRONMENT["PATH"])]:
        pytest.skip(f"SLURM cannot be tested without {', '.join(missing)}")
    if os.geteuid() != 0 or subprocess.run(ISOLATE + ["true"], capture_output=True).returncode:
        pytest.skip("SLURM is tested as root in namespaces of its own, which are not allowed here")
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=socket.gethostname().split(".")[0], folder=folder))
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    log = folder / "daemons.log"
    with log.open("w") as stream, subprocess.Popen(
            ISOLATE + ["sh", "-ec", DAEMONS], cwd=folder, stdout=stream, stderr=stream,
            env={**ENVIRONMENT, "SLURM_CONF": str(folder / "slurm.conf")}) as daemons:
        try:
            wait_until((folder / "munge.socket").exists, log.read_text, seconds=30)
            cluster = Cluster(folder, daemons)
            wait_until(lambda: cluster.call("sinfo", "--noheader", "--format=%T") == "idle", log.read_text)
            yield cluster
        finally:
            daemons.kill()
