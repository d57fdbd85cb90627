"""Starts Ray on this machine, or joins a cluster that runs, for as long as a pool is needed."""

import contextlib
import logging
import signal
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

from timberant.engine import ray_environment as env
from timberant.engine.pool import Pool
from timberant.errors import TimberantError


@contextlib.contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """A private Ray on loopback. Its processes end with the pool, or with this process."""
    if "ray" in sys.modules and sys.modules["ray"]._private.ray_constants.ENABLE_RAY_CLUSTER:
        raise TimberantError("Ray was imported before it could be confined to this machine")
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(
            tempfile.TemporaryDirectory(
                prefix="timberant-", dir=env.short_temp_root(), ignore_cleanup_errors=True
            )
        )
        stack.enter_context(env.environment(env.QUIET | env.LOOPBACK | env.new_token()))
        with env.environment(env.private_home(Path(folder)) | env.ONE_THREAD):
            stack.enter_context(
                _connection(
                    "local",
                    num_cpus=workers,
                    num_gpus=0,
                    include_dashboard=False,
                    object_store_memory=env.OBJECT_STORE_BYTES,
                    _temp_dir=folder,
                )
            )
        from timberant.engine.ray_pool import RayPool

        yield RayPool(workers)


@contextlib.contextmanager
def _connection(address: str, **options: Any) -> Iterator[None]:
    import ray

    on_terminate = signal.getsignal(signal.SIGTERM)
    others = set(psutil.Process().children(recursive=True))
    try:
        try:
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **options)
        except Exception as error:
            raise TimberantError(f"Ray did not start: {error}") from error
        signal.signal(signal.SIGTERM, on_terminate)  # Ray puts its own in
        yield
    finally:
        ours = set(psutil.Process().children(recursive=True)) - others
        ray.shutdown()
        _end(ours)


def _end(processes: set[psutil.Process]) -> None:
    """Ray returns from shutdown while some of its agents and workers still run."""
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()
