"""A close's checks and acknowledgements on each database."""

from desk import Desk


def test_an_acknowledgement_is_kept_and_lets_a_strict_close_through(place):
    with Desk.open(place.book) as desk:
        desk.close_day()
        closed = desk.date
        desk.set_quote("EDZ03", 98.7)
        desk.roll()
        desk.cancel(desk.valuation().trades.id[0], reason="booked twice")
        assert {"cancelled_trade", "changed_mark"} <= {each.kind for each in desk.exceptions()}
        seen = desk.acknowledge(desk.exceptions(), "naïve '; --")
        desk.close_day(strict=True)
    with Desk.open(place.book) as desk:
        assert desk.exceptions() == seen
        assert not any(each.acknowledgements for each in desk.exceptions(closed))
