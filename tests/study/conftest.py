import pytest

from tests.study.commands import SWEEP, findings, timberant, write_wood


@pytest.fixture
def folder(tmp_path):
    return write_wood(tmp_path)


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    folder = write_wood(tmp_path_factory.mktemp("undisturbed"))
    timberant(folder, "run", *SWEEP, "engine=inline")
    return findings(folder)
