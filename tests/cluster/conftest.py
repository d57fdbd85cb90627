import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.cluster.slurm import SCRIPT, Cluster
from tests.study.conftest import folder, undisturbed  # noqa: F401


@pytest.fixture(scope="session")
def running_cluster():
    with tempfile.TemporaryDirectory(prefix="slurm", dir="/tmp") as home:  # short: holds sockets
        env = os.environ | {"SLURM_CLUSTER_DIR": home}
        subprocess.run([SCRIPT, "up"], env=env, check=True, stdout=subprocess.DEVNULL)
        try:
            yield Cluster(Path(home))
        finally:
            subprocess.run([SCRIPT, "down"], env=env, check=True)


@pytest.fixture
def cluster(running_cluster):
    """Whatever a test does, it must leave nothing behind and never try to reach outside."""
    before = running_cluster.unroutable()
    yield running_cluster
    try:
        running_cluster.wait_until_clean()
        assert running_cluster.unroutable() == before
    finally:
        running_cluster.run("scancel", "--user=root")
