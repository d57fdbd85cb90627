"""A table on disk: a folder of Parquet segments, each written once, by one process.

There are no locks. A merge writes its result before it removes its sources, so a reader may see a
row twice but never misses one; tables drop repeated keys as they read.
"""

import contextlib
import os
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from timberant.errors import TimberantError

FAN_IN = 32
"""A writer merges its own segments in groups of this many, so a long study keeps few files."""
ABANDONED_SECONDS = 3600
"""An unfinished file this old was left by a killed process."""


class StoreError(TimberantError):
    """The store cannot be read or written."""


def write_atomically(path: Path, write: Callable[[Path], object]) -> None:
    """Have `write` fill a hidden file, then sync it and give it its name."""
    unfinished = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write(unfinished)
        _sync(unfinished)
        unfinished.replace(path)
        with contextlib.suppress(OSError):  # some network file systems cannot sync a folder
            _sync(path.parent)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise StoreError(
            f"cannot write to {path.parent}: {reason}. What was stored before is intact; "
            "once this is mended, the same command carries on from there."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            unfinished.unlink()


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Segments:
    def __init__(self, folder: Path, distinct: Callable[[pa.Table], pa.Table]) -> None:
        """`distinct` picks the row that counts for each key."""
        self._folder = folder
        self._distinct = distinct
        self._own: list[list[Path]] = [[], [], []]  # by the times that they were merged

    def append(self, rows: pa.Table) -> None:
        self._own[0].append(self._write(rows))
        for small, large in zip(self._own, self._own[1:], strict=False):
            if len(small) >= FAN_IN:
                large.extend(self._merge(small))
                small.clear()

    def read(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        """Every row that counts, or None if there are none."""
        while True:
            paths = self._paths()
            parts = [_read_segment(path, columns) for path in paths]
            # A segment that has vanished was merged meanwhile, into one that we did not list.
            if all(part is not None for part in parts) and set(paths) <= set(self._paths()):
                return self._combine(parts) if parts else None

    def merge(self) -> None:
        """Make one segment of all that are here now."""
        if len(paths := self._paths()) > 1:
            self._merge(paths)
        for unfinished in self._folder.glob(".*.tmp"):
            with contextlib.suppress(OSError):
                if time.time() - unfinished.stat().st_mtime > ABANDONED_SECONDS:
                    unfinished.unlink()

    def _merge(self, paths: list[Path]) -> list[Path]:
        parts = {path: part for path in paths if (part := _read_segment(path)) is not None}
        if not parts:
            return []
        merged = self._write(self._combine(list(parts.values())))
        for path in parts:
            path.unlink(missing_ok=True)
        return [merged]

    def _combine(self, parts: list[pa.Table]) -> pa.Table:
        return self._distinct(pa.concat_tables(parts, promote_options="default"))

    def _write(self, rows: pa.Table) -> Path:
        path = self._folder / f"{time.time_ns():020d}-{uuid.uuid4().hex[:12]}.parquet"
        write_atomically(path, lambda target: pq.write_table(rows, target, compression="zstd"))
        return path

    def _paths(self) -> list[Path]:
        return sorted(self._folder.glob("[!.]*.parquet"))


def _read_segment(path: Path, columns: Sequence[str] | None = None) -> pa.Table | None:
    try:
        with path.open("rb") as file:
            return pq.ParquetFile(file).read(columns, use_threads=False)
    except (OSError, pa.ArrowException) as error:
        if not os.path.lexists(path):
            return None
        raise StoreError(
            f"cannot read {path}: {error}. If it is damaged, move it out of the folder and repeat "
            "the study's command: what it held is computed again."
        ) from error
