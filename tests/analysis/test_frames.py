import pandas as pd
import pytest

import timberant
from tests.analysis.studies import comparison
from timberant.analysis.tables import write_tables
from timberant.errors import InputError


def test_a_loaded_study_has_every_table_that_is_written_and_writes_none(tmp_path):
    builder = comparison(tmp_path, instances=["=north"], replicates=2)
    builder.run({"alpha": 0.5})
    store = builder.finish()
    study = timberant.load_study(str(tmp_path))
    assert list(study.runs.alpha) == [0.5] and set(study.searches.instance) == {"=north"}
    study.searches["objective"] = 0.0  # the caller's copy
    assert not (tmp_path / "tables").exists()

    write_tables(store)
    assert set(study) == {"runs", *(path.stem for path in tmp_path.glob("tables/*.csv"))}
    written = pd.read_csv(tmp_path / "tables" / "tukey.csv")
    pd.testing.assert_frame_equal(study["tukey"], written, check_dtype=False)
    with pytest.raises(AttributeError, match="no table 'tuckey'; it has searches"):
        _ = study.tuckey


def test_a_folder_that_is_no_study_is_named(tmp_path):
    with pytest.raises(InputError, match="is not a study"):
        timberant.load_study(tmp_path)
