"""Time and memory of `timberant tables` and `report` on a made-up study of many runs."""

import argparse
import hashlib
import itertools
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TREATMENTS = [("exhaustive", 1), ("paramils", 1), *(("mparamils", n) for n in (2, 3, 4))]
PROBLEMS = list(itertools.product([f"grid{n:02d}" for n in range(1, 11)], ["I", "II", "III", "IV"]))
REPLICATES = 10


def fill(folder: Path, runs: int) -> None:
    """2,000 searches, and `runs` runs over a grid of 4,000 combinations."""
    import numpy as np
    import pyarrow as pa

    from timberant.store.records import FinishedSearch, PlannedSearch, ProblemRecord
    from timberant.store.store import RUN_SCHEMA, Store

    store, rng = Store.create(folder), np.random.default_rng(0)
    grid = itertools.product(range(1, 21), range(1, 21), range(1, 11))
    points = [{"alpha": a / 20, "beta": b / 20, "rho": r / 10} for a, b, r in grid]
    texts = [json.dumps(point) for point in points]
    for instance, case in PROBLEMS:
        problem, size = f"{instance} {case}", runs // len(PROBLEMS)
        target = hashlib.md5(problem.encode()).hexdigest()
        records: list = [ProblemRecord(problem, instance, case, False, 100.0, True, 100.0, [])]
        for (method, levels), replicate in itertools.product(TREATMENTS, range(REPLICATES)):
            key, objective = f"{problem} {method} {levels} {replicate}", 100 + rng.exponential()
            effort = {"level": 0, "runs": 500, "cpu_seconds": rng.lognormal(3 - levels)}
            history = [effort | {"parameters": points[0], "mean_objective": objective}] * 10
            plan = PlannedSearch(key, instance, case, method, "mmas", levels, replicate, {}, 500)
            result = FinishedSearch(
                *(key, [target] * levels, objective, True, {"sediment": rng.random()}, key),
                *(points[0], objective, 500, 0, effort["cpu_seconds"], 1.0),
                *([effort | {"domain_size": 4000}], history, [], problem),
            )
            records += [plan, result]
        store.append(records)
        constant = {"target": target, "instance": instance}
        constant |= {"case": case, "solver": "mmas", "level": 0, "feasible": True, "error": ""}
        constant |= {"host": "node0123.cluster", "ahead": False, "stage": "search", "member": ""}
        columns = {name: [value] * size for name, value in constant.items()}
        columns["key"] = [rng.bytes(16).hex() for _ in range(size)]
        columns["parameters"] = [texts[index % len(texts)] for index in range(size)]
        columns["seed"] = np.arange(size) // len(texts)
        columns["replicate"] = columns["seed"] % REPLICATES
        columns |= {name: rng.random(size) for name in RUN_SCHEMA.names if name not in columns}
        store.append_runs(
            pa.table(columns, RUN_SCHEMA).append_column("sediment", [rng.random(size)])
        )
    store.merge()


def measure(*arguments: str) -> str:
    started = time.perf_counter()
    command = [sys.executable, "-m", "timberant", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments[0]} failed")
    return (
        f"{arguments[0]}: {usage.ru_utime + usage.ru_stime:.1f} CPU s, "
        f"{time.perf_counter() - started:.1f} s wall, peak memory {usage.ru_maxrss / 1024:,.0f} MiB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1_000_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own: on Linux a child's peak memory starts from its parent's.
        filling = multiprocessing.Process(target=fill, args=(Path(folder), options.runs))
        filling.start()
        filling.join()
        for command in ("tables", "report"):
            print(measure(command, folder))


if __name__ == "__main__":
    main()
