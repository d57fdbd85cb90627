"""The test cluster, as a user on its login node and an administrator on its nodes see it."""

import contextlib
import shutil
import subprocess
from pathlib import Path

import psutil

from tests.study.commands import ROOT, finish, start, wait_until

SCRIPT = ROOT / "slurm/slurm-cluster.sh"
HOSTS = ("ctl", "n1", "n2")


class Cluster:
    def __init__(self, home):
        self.home = home

    def on(self, host):
        """The words that make a command run on a host."""
        settings = [f"SLURM_CLUSTER_DIR={self.home}", f"TMPDIR={self.home}/local"]
        return ["env", *settings, str(SCRIPT), "on", host]

    def run(self, *command, host="ctl", **options):
        return subprocess.check_output([*self.on(host), *map(str, command)], text=True, **options)

    def start(self, folder, *arguments, inside=(), **options):
        return start(folder, *arguments, prefix=[*self.on("ctl"), *inside], **options)

    def timberant(self, folder, *arguments, code=0, **options):
        return finish(self.start(folder, *arguments, **options), code)

    def field(self, job, name):
        return self.run("squeue", "-h", "-t", "all", "-j", job, "-O", f"{name}:99").strip()

    def wait_for(self, job, *states):
        wait_until(lambda: self.field(job, "state") in states)
        return self.field(job, "state")

    def processes(self, host):
        """Those of timberant and Ray."""
        found = []
        for process in self._init(host).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if any(word in " ".join(process.cmdline()) for word in ("timberant", "ray")):
                    found.append(process)
        return found

    def wait_until_clean(self):
        wait_until(lambda: not self.run("squeue", "-h"))
        wait_until(lambda: not any(map(self.processes, HOSTS)))
        left = list(self.home.glob("local.*/timberant-????????"))
        for folder in left:
            shutil.rmtree(folder)
        assert not left, left

    def unroutable(self):
        """How often each host has been asked for an address outside, or to look up a name."""
        snmp = [Path(f"/proc/{self._init(host).pid}/net/snmp").read_text() for host in HOSTS]
        return [(counter(text, "OutNoRoutes"), counter(text, "NoPorts")) for text in snmp]

    def _init(self, host):
        return psutil.Process(int((self.home / f"run/{host}.init").read_text().split()[0]))


def counter(snmp, name):
    rows = [line.split() for line in snmp.splitlines()]
    at = next(number for number, row in enumerate(rows) if name in row)
    return int(rows[at + 1][rows[at].index(name)])
