import inspect
import os
import shutil
import sqlite3
from contextlib import nullcontext, suppress
from functools import cache
from importlib.util import find_spec
from unittest.mock import patch

import pytest
import sqlalchemy as sa
from hypothesis import settings

import desk as package
from desk import Desk
from desk.internals import internals
from desk.pricing.engine import Engine
from desk.workflows.samples.books import copy_sample
from tests import postgres
from tests.books import make_outright, swap
from tests.histories import book_with_history
from tests.pricing.reuse import reusing_compiled_work

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "tour: the test takes the slow tour of the samples, in tests/released")


def pytest_collection_modifyitems(items):
    """Put the tests that take the tour first, so that one worker is given them all and takes it once."""
    items.sort(key=lambda item: not item.get_closest_marker("tour"))


@sa.event.listens_for(sa.Engine, "connect")
def _without_waiting_for_the_disk(connection, _):
    """Only a power cut could tell. The pragma reads the file, and a bad one is for the product to refuse."""
    if isinstance(connection, sqlite3.Connection):
        with suppress(sqlite3.Error):
            connection.execute("PRAGMA synchronous = OFF")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own settings or book."""
    monkeypatch.setenv("SWAPDESK_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("SWAPDESK_BACKUPS_KEPT", "0")  # but for the tests of backups, closes need not wait for one
    monkeypatch.setenv("PGPASSFILE", str(tmp_path / "pgpass"))
    for name in ("SWAPDESK_BOOK", "SWAPDESK_BACKUPS", "PGPASSWORD"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def _reuse(request):
    """Nothing is reused in the tests of pricing itself, or in a test that may patch how the work is done."""
    of_pricing = request.path.is_relative_to(request.config.rootpath / "tests" / "pricing")
    patches = "monkeypatch" in inspect.signature(request.function).parameters
    with nullcontext() if of_pricing or patches else reusing_compiled_work():
        yield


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


@pytest.fixture(scope="session")
def open_book(copy_book):
    """Opens a copy. An engine is never changed, so every copy starts from the one that the first was given."""
    engines = {}

    def open_book(name, path):
        copy_book(name, path)
        with patch.object(Engine, "of", return_value=engines[name]) if name in engines else nullcontext():
            desk = Desk.open(path)
        engines[name] = internals(desk).session.engine
        return desk

    return open_book


@pytest.fixture
def textbook(open_book, tmp_path):
    with open_book("textbook", tmp_path / "textbook.db") as desk:
        yield desk


@pytest.fixture
def eurodollar(open_book, tmp_path):
    """The sample on one curve: its long end is outright swap rates."""
    with open_book("outright", tmp_path / "eurodollar.db") as desk:
        yield desk


@pytest.fixture
def sofr(open_book, tmp_path):
    with open_book("sofr", tmp_path / "sofr.db") as desk:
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


@pytest.fixture
def options(open_book, tmp_path):
    with open_book("options", tmp_path / "options.db") as desk:
        yield desk


@pytest.fixture(scope="session")
def server():
    """One for each test process that needs it."""
    if not (postgres.programs() and find_spec("psycopg")):
        stop = pytest.fail if os.environ.get("SWAPDESK_TEST_POSTGRESQL") == "required" else pytest.skip
        stop("this needs PostgreSQL 15 or later (apt-get install postgresql) and psycopg")
    with pytest.MonkeyPatch.context() as environment:
        for name in [name for name in os.environ if name.startswith("PG") and name != "PGPASSFILE"]:
            environment.delenv(name)  # they could lead to another server
        started = postgres.Server()
        yield started
        started.remove()


@pytest.fixture(scope="session")
def share(server, copy_book, tmp_path_factory):
    """Copies a sample to a new database, and returns the database's name."""

    @cache
    def template(name):
        made = server.database()
        package.copy_book(copy_book(name, tmp_path_factory.mktemp("shared") / "book.db"), server.url(made))
        return made

    return lambda name: server.database(template(name))
