"""The table of runs. It stays in Arrow, since a study may have millions."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from timberant.analysis.columns import parameter_columns
from timberant.store.records import FinishedSearch
from timberant.store.store import Store

_ORDER = ("instance", "case", "solver", "replicate", "level", "target", "parameters", "seed", "key")


@dataclass(frozen=True)
class Runs:
    table: pa.Table
    """The runs that a search asked for, which are the same under every engine."""
    unread: int
    """The runs that were started ahead and that no finished search read."""
    unread_cpu_seconds: float

    @property
    def cpu_seconds(self) -> float:
        return pc.sum(self.table["cpu_seconds"]).as_py() or 0.0

    def failures(self) -> list[tuple[str, int]]:
        """Each error message with the number of its runs, commonest first."""
        errors = self.table["error"]
        counts = pc.value_counts(errors.filter(pc.not_equal(errors, ""))).to_pylist()
        return sorted(((c["values"], c["counts"]) for c in counts), key=lambda c: (-c[1], c[0]))


def read_runs(store: Store, searches: Iterable[FinishedSearch]) -> Runs:
    rows = store.read_runs()
    claimed = pa.array([key for search in searches for key in search.claimed], pa.string())
    unread = pc.and_not(pc.fill_null(rows["ahead"], False), pc.is_in(rows["key"], claimed))
    overhead = rows["cpu_seconds"].filter(unread)
    order = np.lexsort([_ranks(rows[name]) for name in reversed(_ORDER)])
    order = order[~unread.to_numpy(zero_copy_only=False)[order]]
    rows = rows.drop_columns(["ahead", "written"]).take(order)
    return Runs(_with_parameters(rows), len(overhead), pc.sum(overhead).as_py() or 0.0)


def _ranks(column: pa.ChunkedArray) -> np.ndarray:
    """Integers that sort as the column does."""
    distinct = pc.unique(column)
    return pc.index_in(column, distinct.take(pc.sort_indices(distinct))).to_numpy()


def _with_parameters(rows: pa.Table) -> pa.Table:
    distinct = pc.unique(rows["parameters"])
    combinations = [dict(json.loads(text or "{}")) for text in distinct.to_pylist()]
    indices = pc.index_in(rows["parameters"], distinct)
    for name, values in parameter_columns(combinations, rows.column_names).items():
        rows = rows.append_column(name, values.take(indices))
    return rows
