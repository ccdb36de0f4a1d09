"""Whatever replays past days reads the marks that were closed."""

from pytest import approx

from desk import Desk
from desk.internals import internals
from desk.workflows.open_book.archive import Past


def replayed(desk):
    risk = desk.risk()
    levels = [each.level for each in desk.board_history("2y")]
    return [risk.var(0.8, days=6).book.tolist(), risk.backtest(desk.dates[-4]).unhedged.tolist(), levels]


def test_an_overwritten_mark_moves_no_history_until_its_day_is_restated(history):
    closed, today = history.dates[-2:]
    before = [approx(each, rel=1e-9) for each in replayed(history)]
    with Desk.open(history.path, closed) as other:
        other.close_day()
        other.shift("+40")
        assert (history.date, replayed(history)) == (today, before)
        other.close_day(restate="the curve was 40 bp too low")
    assert all(now != then for now, then in zip(replayed(history), before, strict=True))


def test_the_history_has_the_frozen_fixings_and_todays_closed_marks(textbook):
    textbook.set_fixing("IDEAL-3M", "2003-09-02", 1.1)
    textbook.close_day()
    services = internals(textbook)
    closed = services.session.engine.market
    textbook.set_fixing("IDEAL-3M", "2003-09-02", 1.3)
    textbook.nudge("EDZ03")
    now = services.session.engine.market
    for being_closed, expected in (([], closed), ([now], now)):
        (market,) = Past(services.archive, now, textbook.dates, being_closed).markets
        assert (market.quotes, market.fixings.rates) == (expected.quotes, expected.fixings.rates)
