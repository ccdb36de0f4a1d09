"""Books that are opened once and never changed, since reading a line changes nothing."""

import pytest


@pytest.fixture(scope="module")
def books(open_book, tmp_path_factory):
    folder = tmp_path_factory.mktemp("grammar")
    with open_book("options", folder / "sofr.db") as sofr, open_book("eurodollar", folder / "libor.db") as libor:
        yield {"sofr": sofr, "libor": libor}


@pytest.fixture
def desk(books):
    """The SOFR market of 2026-08-04, whose spot date is 08-06."""
    return books["sofr"]


@pytest.fixture
def libor(books):
    """The Eurodollar market of 2003-09-26, whose spot date is 09-30."""
    return books["libor"]
