"""Calls Slurm's commands."""

import os
import subprocess

from timberant.errors import TimberantError

TIMEOUT_SECONDS = 120


class SlurmError(TimberantError):
    """One of Slurm's commands is missing, silent, or refused."""


def slurm(command: str, *arguments: str) -> str:
    """Return what the command printed."""
    # These would filter or reformat what we read.
    ours = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
    try:
        done = subprocess.run(
            [command, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            env=ours,
            timeout=TIMEOUT_SECONDS,
        )
    except FileNotFoundError as error:
        raise SlurmError(f"{command} is not on the PATH: is this a Slurm login node?") from error
    except subprocess.TimeoutExpired as error:
        raise SlurmError(f"{command} did not answer in {TIMEOUT_SECONDS} seconds") from error
    if done.returncode:
        raise SlurmError(done.stderr.strip() or f"{command} ended with code {done.returncode}")
    return done.stdout
