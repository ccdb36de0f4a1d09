import os
import shutil

import pytest
from hypothesis import settings

from desk import Desk
from desk.workflows.samples import copy_sample
from tests.books import make_outright, swap
from tests.histories import book_with_history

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


@pytest.fixture(scope="session")
def _history(tmp_path_factory):
    with book_with_history(tmp_path_factory.mktemp("history") / "book.db", 45) as desk:
        desk.book(swap("2013-12-27", "2016-06-27", 0.014, notional=200e6), portfolio="Rates", counterparty="ABC")
    return desk.path


@pytest.fixture
def history(_history, tmp_path):
    """45 made-up days from 2014-02-24, with a roll, and one swap that pays a coupon on 2014-03-27."""
    with Desk.open(shutil.copy(_history, tmp_path / "history.db")) as desk:
        yield desk
