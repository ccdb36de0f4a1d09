from desk import Desk, copy_book
from desk.internals import internals


def estimates(desk):
    return dict(internals(desk).session.current_engine().market.fixings.estimates)


def test_an_estimate_is_seen_by_another_window_and_copied_as_an_estimate(place, tmp_path):
    with Desk.open(place.book) as desk, Desk.open(place.book) as other:
        desk.set_fixing("FEDFUNDS", "2003-09-25", 1.08)
        ((index, date, _),) = desk.roll().estimated
        assert estimates(other) == {(index, date): 0.0108}
        copy_book(place.book, path := tmp_path / "copy.db")
        with Desk.open(path) as copy:
            assert estimates(copy) == estimates(desk)
        other.set_fixing(index, date, 1.08)
        assert not estimates(desk)
