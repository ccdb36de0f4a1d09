import shutil

import pytest

from desk import Desk
from tests import small_book
from tests.small_book import FIRST, SECOND, TODAY, advance


@pytest.fixture(scope="session")
def books(tmp_path_factory):
    """The small book with its fixings up to its third day: never closed, and with its first two days closed."""
    folder = tmp_path_factory.mktemp("small")
    path = small_book.make(folder)
    unclosed = shutil.copy(path, folder / "unclosed.db")
    for each in (path, unclosed):
        with pytest.MonkeyPatch.context() as patch, Desk.open(each, date=FIRST) as desk:
            patch.setenv("SWAPDESK_BACKUPS_KEPT", "0")
            for day in (SECOND, TODAY):
                if each == path:
                    desk.close_day(strict=True)
                advance(desk, day)
    return {"closed": path, "first": unclosed}


@pytest.fixture
def desk(books, tmp_path):
    with Desk.open(shutil.copy(books["closed"], tmp_path / "book.db"), date=TODAY) as desk:
        yield desk


@pytest.fixture(params=["closed", "first"])
def either(request, books, tmp_path):
    """The book before a later close, and before its first."""
    with Desk.open(shutil.copy(books[request.param], tmp_path / "book.db"), date=TODAY) as desk:
        yield desk
