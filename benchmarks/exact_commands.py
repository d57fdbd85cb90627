"""`timberant solve` as a whole process: its start-up, and its gaps on `landscape`."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time


def run(*arguments, **environment):
    """What it prints, its seconds, its CPU seconds and its peak MB."""
    started = time.monotonic()
    command = [sys.executable, "-m", "timberant", "solve", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=os.environ | environment, **pipes) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    cpu = usage.ru_utime + usage.ru_stime
    return printed, time.monotonic() - started, cpu, usage.ru_maxrss / 1e3


def start_up():
    with tempfile.TemporaryDirectory() as empty:
        _, seconds, cpu, _ = run("grid01", NUMBA_CACHE_DIR=empty)
    print(f"grid01, cold cache: {seconds:.2f} s, {cpu:.2f} CPU s")
    run("grid01")
    for argument in ("grid01", "--help"):
        runs = [run(argument) for _ in range(5)]
        seconds, cpu = (statistics.median(result[place] for result in runs) for place in (1, 2))
        print(f"{argument}: {seconds:.2f} s, {cpu:.2f} CPU s", flush=True)


def landscape(limit):
    run("grid01")
    for case in ("I", "II", "III", "IV"):
        printed, seconds, cpu, memory = run(
            "landscape", "--case", case, "--time-limit", limit, "--json"
        )
        found = json.loads(printed)
        print(
            f"case {case}: {found['status']}, {found['objective']:,.2f}, bound "
            f"{found['lower_bound']:,.2f}, gap {found['gap_percent']:.3f}%; "
            f"{seconds:.1f} s, {cpu:.1f} CPU s, {memory:.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", nargs="?", choices=("start-up", "landscape"), default="start-up")
    parser.add_argument("--time-limit", default="120", metavar="S")
    options = parser.parse_args()
    start_up() if options.what == "start-up" else landscape(options.time_limit)
