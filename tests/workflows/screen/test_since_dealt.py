"""The headline's gain from edits, against the sum of the changes in the book's PV at each edit."""

from pytest import approx

from desk import Desk
from desk.workflows.screen.snapshot_taking import Snapshots
from desk.workflows.screen.snapshots import View


def test_booking_or_changing_a_trade_leaves_the_gain_from_earlier_edits(copy_book, tmp_path):
    with Desk.open(copy_book("textbook", tmp_path / "book.db")) as desk:
        window, gain = Snapshots(desk), 0.0

        def edit(price):
            before = desk.valuation().pv
            desk.set_quotes({"EDZ03": price})
            return desk.valuation().pv - before

        def shown(**names):
            return window.take(View(**names)).pv_change

        assert shown() == 0
        gain += edit(98.5)
        hedge = desk.book("pay 500m 1y 1.3", portfolio="Hedges")
        assert (shown(), shown(portfolio="Hedges")) == approx((gain, 0), abs=1e-4)
        gain += (second := edit(98.3))
        assert abs(second) > 1_000 and shown() == approx(gain)
        desk.amend(hedge, notional=100e6)
        assert shown() == approx(gain)
        gain += edit(98.9)
        desk.cancel(hedge)
        assert shown() != approx(gain)
        desk.undo()
        assert shown() == approx(gain)
