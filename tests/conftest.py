import os

import pytest
from hypothesis import settings

from desk import Desk
from desk.workflows.samples import copy_sample
from tests.books import make_outright

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own settings or book."""
    monkeypatch.setenv("SWAPDESK_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("SWAPDESK_BOOK", raising=False)
    return tmp_path / "home"


@pytest.fixture
def textbook(tmp_path):
    with Desk.open(copy_sample("textbook", tmp_path / "textbook.db")) as desk:
        yield desk


@pytest.fixture
def eurodollar(tmp_path):
    """The sample on one curve: its long end is outright swap rates."""
    with Desk.open(copy_sample("eurodollar", tmp_path / "eurodollar.db")) as desk:
        make_outright(desk)
    with Desk.open(desk.path) as desk:
        yield desk


@pytest.fixture
def sofr(tmp_path):
    with Desk.open(copy_sample("sofr", tmp_path / "sofr.db")) as desk:
        yield desk


@pytest.fixture
def empty(tmp_path):
    with Desk.open(tmp_path / "empty.db", create=True) as desk:
        yield desk


@pytest.fixture
def write(tmp_path):
    def write(*lines, name="file.csv"):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write
