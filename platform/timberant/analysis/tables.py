"""Writes a study's `tables/` folder."""

import pyarrow.parquet as pq

from timberant.analysis.display.document import Section
from timberant.analysis.display.text import as_text
from timberant.analysis.experiment import analyse_study
from timberant.analysis.output import write_csv_files, write_text
from timberant.analysis.results import Results
from timberant.analysis.searches import effort_table, history_table
from timberant.analysis.statistics_files import statistics_tables
from timberant.analysis.statistics_sections import brief_section
from timberant.analysis.summary import levels_section, overview
from timberant.store.segments import write_atomically
from timberant.store.store import Store


def write_tables(store: Store) -> str:
    """Write every table, and return the summary as plain text."""
    results = Results(store)
    folder = store.study / "tables"
    write_atomically(
        folder / "runs.parquet",
        lambda path: pq.write_table(results.runs.table, path, compression="zstd"),
    )
    write_csv_files(
        folder,
        {
            "searches": results.table,
            "efforts": effort_table(results.searches),
            "history": history_table(results.searches),
        },
    )
    experiment = analyse_study(results)
    analyses = list(experiment.analyses.values())
    write_csv_files(folder, {"data": experiment.data, **statistics_tables(analyses)})

    first = overview(results)
    sections = [Section(first.title, [*first.parts, *experiment.notes]), *levels_section(results)]
    sections += [brief_section(experiment.analyses[name]) for name in experiment.headline]
    summary = as_text(sections)
    write_text(folder / "summary.txt", summary + "\n")
    return summary
