"""`submit --dry-run`, which needs no Slurm."""

import os
import subprocess

import pytest

from tests.study.commands import ROOT, SCRIPTED
from timberant.cli.main import main
from timberant.cluster.allocation import current_allocation, expand_counts

SMALL = [*SCRIPTED, "instance=wood", "method=fixed", "engine=inline"]


@pytest.fixture
def dry_run(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(folder / "config"))

    def run(*arguments, code=0):
        assert main(["submit", *SMALL, *arguments, "--dry-run"]) == code
        assert not (folder / "results").exists()
        return capsys.readouterr()

    return run


def test_the_script_runs_the_study_and_names_stay_text(dry_run, folder):
    name = 'a "b" `touch pwned` $(touch pwned); touch pwned'
    script = dry_run(f"study='{name}'", "slurm.setup=['touch prepared']", "slurm.qos='a #b'").out
    assert '#SBATCH --qos="a #b"\n' in script
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run(["bash"], input=script, text=True, env=env, cwd=folder, check=True)
    assert (folder / "results" / name / "tables/searches.csv").exists()
    assert (folder / "prepared").exists()
    assert not (folder / "pwned").exists()


def test_a_site_profile_lives_outside_the_install_and_keys_replace_its_values(dry_run, folder):
    profile = folder / "config/timberant/slurm/uni.yaml"
    profile.parent.mkdir(parents=True)
    profile.write_text("partition: long\naccount: lab\nextra: [-C ib]\nsetup: module load gcc\n")
    lines = dry_run("slurm=uni", "slurm.account=mine", "slurm.time=2-12").out.splitlines()
    wanted = ["--partition=long", "--account=mine", "-C ib", "--time=2-12", "--exclusive"]
    assert {f"#SBATCH {each}" for each in wanted} | {"module load gcc"} <= set(lines)

    profile.write_text("time: 2:00:00\n")
    assert "Put the time in quotes" in dry_run("slurm=uni", code=2).err


def test_a_request_far_above_what_the_sweep_can_use_is_warned_of(dry_run):
    command = ["engine=ray", "replicates=40", "slurm.cpus_per_node=32"]
    fitting, wasteful = dry_run(*command).err, dry_run(*command, "slurm.nodes=8").err
    assert "about 40 cores busy, and the request is for 32" in fitting
    assert "warning" not in fitting
    assert "warning" in wasteful


@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("study='a\nb'", "study must be"),
        ("slurm.account='a\n#SBATCH --nodes=9'", "slurm.account must be"),
        ("slurm.extra='--hold\ntouch pwned'", "slurm.extra must be"),
        ("slurm.extra='touch pwned'", "slurm.extra must be"),
        ("slurm.extra='-J mine'", "cannot hold --job-name"),
        ("slurm.setup='a\nb'", "not one line of text"),
        ("slurm.time=soon", "slurm.time must be"),
        ("slurm.nodes=0", "slurm.nodes must be"),
        ("slurm.mem=lots", "slurm.mem must be"),
        ("slurm.node=2", "slurm.node is not a setting"),
        ("slurm=nowhere", "nowhere"),
        ("instance=nowhere", "nowhere"),
    ],
)
def test_bad_input_is_refused_on_the_login_node(dry_run, argument, words):
    assert words in dry_run(argument, code=2).err


def test_without_slurm_submit_says_so_and_leaves_nothing(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PATH", str(folder))
    assert main(["submit", *SMALL]) == 1
    assert "sbatch is not on the PATH" in capsys.readouterr().err
    assert not (folder / "results/default").exists()


def test_cpu_counts_expand_as_slurm_writes_them():
    assert expand_counts("72(x2),36,4(x3)") == [72, 72, 36, 4, 4, 4]


def test_a_task_under_srun_keeps_to_its_own_cpus(monkeypatch):
    monkeypatch.setenv("SLURM_JOB_NODELIST", "n1")
    monkeypatch.setenv("SLURM_JOB_CPUS_PER_NODE", "8")
    assert current_allocation().cpus == {"n1": 8}
    monkeypatch.setenv("SLURM_STEP_ID", "0")
    assert current_allocation() is None
