import os
import shutil
import sqlite3
from contextlib import suppress
from functools import cache

import pytest
import sqlalchemy as sa
from hypothesis import settings

from desk import Desk
from desk.workflows.samples import copy_sample
from tests.books import make_outright

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


@sa.event.listens_for(sa.Engine, "connect")
def _without_waiting_for_the_disk(connection, _):
    """Only a power cut could tell. The pragma reads the file, and a bad one is for the product to refuse."""
    with suppress(sqlite3.Error):
        connection.execute("PRAGMA synchronous = OFF")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own settings or book."""
    monkeypatch.setenv("SWAPDESK_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("SWAPDESK_BOOK", raising=False)
    return tmp_path / "home"


@pytest.fixture(scope="session")
def copy_book(tmp_path_factory):
    """Copies a sample, `outright` or `empty` to a path. Each is built once, as that takes longer than most tests."""
    folder = tmp_path_factory.mktemp("books")

    @cache
    def built(name):
        path = folder / f"{name}.db"
        if name == "empty":
            Desk.open(path, create=True).close()
        elif name == "outright":
            with Desk.open(shutil.copy(built("eurodollar"), path)) as desk:
                make_outright(desk)
        else:
            copy_sample(name, path)
        return path

    return lambda name, path: shutil.copy(built(name), path)


@pytest.fixture
def textbook(copy_book, tmp_path):
    with Desk.open(copy_book("textbook", tmp_path / "textbook.db")) as desk:
        yield desk


@pytest.fixture
def eurodollar(copy_book, tmp_path):
    """The sample on one curve: its long end is outright swap rates."""
    with Desk.open(copy_book("outright", tmp_path / "eurodollar.db")) as desk:
        yield desk


@pytest.fixture
def sofr(copy_book, tmp_path):
    with Desk.open(copy_book("sofr", tmp_path / "sofr.db")) as desk:
        yield desk


@pytest.fixture
def empty(copy_book, tmp_path):
    with Desk.open(copy_book("empty", tmp_path / "empty.db")) as desk:
        yield desk


@pytest.fixture
def write(tmp_path):
    def write(*lines, name="file.csv"):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write
