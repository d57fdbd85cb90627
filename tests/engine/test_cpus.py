import os
import subprocess
import sys

import pytest

from timberant.engine.cpus import cgroup_quotas, granted_cpus


def test_slurm_limits_the_cpus(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "1")
    assert granted_cpus() == 1


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="no affinity masks here")
def test_the_affinity_mask_limits_the_cpus():
    code = (
        "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]);"
        "from timberant.engine.cpus import granted_cpus; print(granted_cpus())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"


def test_quotas_of_enclosing_control_groups_count(tmp_path):
    (tmp_path / "jobs/ours").mkdir(parents=True)
    (tmp_path / "jobs/cpu.max").write_text("250000 100000\n")
    (tmp_path / "jobs/ours/cpu.max").write_text("max 100000\n")
    (tmp_path / "membership").write_text("0::/jobs/ours\n")
    assert cgroup_quotas(tmp_path, tmp_path / "membership") == [3]
