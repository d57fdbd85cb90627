import dataclasses

import pytest
import yaml

from timberant.settings import instantiate, locate
from timberant.shipped import shipped_folder

CONF = shipped_folder("conf")
FUNCTION = CONF / "solver/python.yaml"  # the user names its target
FILES = sorted({*CONF.glob("method/*.yaml"), *CONF.glob("solver/*.yaml")} - {FUNCTION})


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_config_file_lists_every_setting_with_the_default_that_python_has(path):
    config = yaml.safe_load(path.read_text())
    assert config["name"] == path.stem
    kind = locate(config["_target_"])
    fields = [field for field in dataclasses.fields(kind) if field.init]
    assert {field.name.rstrip("_") for field in fields} == config.keys() - {"name", "_target_"}
    assert instantiate(config, path.parent.name) == kind()
