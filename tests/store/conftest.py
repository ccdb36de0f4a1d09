import pytest

from tests.store.places import File, Shared


@pytest.fixture(params=["sqlite", "postgresql"])
def new_place(request, tmp_path, copy_book):
    """Makes a place on each database in turn: with a copy of a sample in it, or with nothing."""
    if request.param == "postgresql":
        server, share = request.getfixturevalue("server"), request.getfixturevalue("share")
        return lambda name=None: Shared(server, share(name) if name else server.database())

    def new_file(name=None):
        place = File(tmp_path)
        if name:
            copy_book(name, place.book)
        return place

    return new_file


@pytest.fixture
def place(new_place):
    return new_place("textbook")


@pytest.fixture
def shared(server, share):
    return Shared(server, share("textbook"))


@pytest.fixture
def old(new_place, copy_book, tmp_path):
    """The textbook sample in the first format."""
    return new_place().fill_in_first_format(copy_book("textbook", tmp_path / "source.db"))
