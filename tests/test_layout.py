import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from tests.known import known

ROOT = Path(__file__).resolve().parents[1]


def test_the_source_root_is_no_package():
    """It would shadow the standard library's `platform`, and break pandas, Ray and Hydra."""
    assert not (ROOT / "platform/__init__.py").exists()
    code = "import platform; print(platform.python_version())"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).startswith(b"3.")


def test_constraints_pin_versions_and_name_no_address():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [line for line in lines if line and not line.startswith("#")]
    assert pins
    assert all("==" in pin and "://" not in pin for pin in pins)


def test_the_wheel_runs_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    code = (
        "import sys; sys.path.insert(0, 'site'); import timberant.cli.main as cli;"
        "assert 'site' in cli.__file__; sys.exit(cli.main())"
    )
    arguments = ["run", "job=demo", "instance=grid02", "case=I", "method=fixed", "solver=mip"]
    arguments += ["method.runs=1", "replicates=1", "engine=inline"]
    subprocess.run([sys.executable, "-c", code, *arguments], cwd=tmp_path, check=True)
    [objective] = pd.read_csv(tmp_path / "results/demo/tables/searches.csv")["objective"]
    assert objective == pytest.approx(known("grid02", "I")[1], abs=0.01)
