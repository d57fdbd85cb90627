"""The tables of a study that really ran, since the other tests make up their stores."""

import pandas as pd
import pytest

from timberant.cli.main import main

PROGRAM = """#!/bin/sh
[ "$6" = 3 ] && { echo "seed $3 is unlucky" >&2; exit 7; }
echo $(( $(cat "$4") * 100 + $6 * 10 + $3 % 7 ))
"""


def test_a_users_program_is_scored_on_test_instances_and_its_failures_are_counted(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    files = {
        "solve.sh": PROGRAM,
        "space.txt": 'x "-x " o (1, 2, 3)\n',
        "a": "1",
        "b": "2",
        "c": "3",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "solve.sh").chmod(0o755)
    study = ["solver=command", "solver.command=./solve.sh", "space=space.txt", "engine=inline"]
    study += ["instance=[a,b]", "test.instances=[c]", "method=exhaustive", "method.runs=2,4"]
    assert main(["run", "-m", *study, "replicates=2"]) == 1
    summary = " ".join(capsys.readouterr().out.split())

    folder = tmp_path / "results" / "default" / "tables"
    runs = pd.read_parquet(folder / "runs.parquet")
    assert f"{(runs.x.astype(int) == 3).sum()} runs failed with: the program exited" in summary
    assert "other errors" not in summary and "none" not in summary
    assert summary.index("Objective on test instances") < summary.index("on fresh seeds")
    scores = pd.read_csv(folder / "searches.csv").groupby("treatment").test_objective.mean()
    means = pd.read_csv(folder / "means.csv").query("response == 'test_objective'")
    assert dict(zip(means.level, means["mean"], strict=True)) == pytest.approx(scores.to_dict())
    assert scores.between(310, 316).all()
