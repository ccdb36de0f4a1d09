"""The audit trail: what the store records, by every path and on both databases."""

import datetime as dt
import random

import pytest

from desk import Agreement, Desk, DeskError, HullWhite, TermIndex, backup, restore, verify
from desk.errors import LockedError
from desk.internals import internals
from desk.market.market import MarketEdit
from desk.store.audit import condensing
from desk.store.audit.events import AuditLog
from desk.workflows.market.market_edits import set_values
from desk.workflows.wording.audit import change_in_words

DAY, EARLIER, INDEX = dt.date(2003, 9, 26), dt.date(2003, 9, 1), "IDEAL-3M"


@pytest.fixture
def desk(place):
    with Desk.open(place.book) as opened:
        yield opened


def changes(desk, **wanted):
    """Oldest first."""
    return [(each.kind, each.name, each.old, each.new, each.source) for each in reversed(desk.audit(**wanted))]


def tick(desk, **prices):
    session = internals(desk).session
    session.feed(set_values(session.saved_market, prices).edit)


def test_every_kind_of_change_is_recorded_with_its_old_and_new(desk):
    before = len(desk.audit())
    with desk.because("the desk's <review>"):
        desk.set_quotes({"EDZ03": 98.8})
    desk.set_convexity({"EDH04": 0.7})
    desk.remove_quotes("EDH06")
    desk.set_fixing(INDEX, EARLIER, 1.14)
    desk.set_hull_white(HullWhite(0.03, 0.01))
    desk.set_curve(INDEX, interpolation="cubic")
    desk.set_holiday("NY", "2004-01-05")
    desk.set_meeting("2028-01-26")
    desk.set_limit("total", 5e4)
    desk.set_limit("total", 9e4)
    desk.save_scenario("Up", "+10")
    desk.add_name("counterparty", "Alder")
    desk.set_agreement("Alder", Agreement(limit=1e6))
    desk.set_agreement("Alder", Agreement(limit=2e6, credit_spread=0.012))
    desk.rename("counterparty", "Alder", "Birch")
    events = desk.audit()[::-1][before:]
    assert [(each.kind, each.name, change_in_words(each)) for each in events] == [
        ("quote", "EDZ03", "98.83 → 98.8"),
        ("quote_terms", "EDH04", "convexity bp 0.6 → 0.7"),
        ("quote", "EDH06", "96.1 → none"),
        ("fixing", INDEX, "none → 1.14%"),
        ("parameter", "mean_reversion", "none → 0.03"),
        ("parameter", "volatility", "none → 0.01"),
        ("curve", INDEX, "standard → interpolation cubic"),
        ("holiday", "NY", "standard → closed"),
        ("meeting", "FOMC", "standard → held"),
        ("limit", "total, whole book", "none → 50,000"),
        ("limit", "total, whole book", "50,000 → 90,000"),
        ("scenario", "Up", "none → +10"),
        ("agreement", "Alder", "none → recovery 40%, limit 1,000,000"),
        ("agreement", "Alder", "credit spread none → 1.2%; limit 1,000,000 → 2,000,000"),
        ("agreement", "Birch", "counterparty Alder → Birch"),
    ]
    assert [(each.reason, each.date) for each in events[:2]] == [("the desk's <review>", DAY), ("", DAY)]
    assert all(each.recorded_by and not each.after_close for each in events)
    assert verify(desk.path) == []


def test_each_way_of_changing_a_quote_is_named_and_a_trial_is_not_recorded(textbook, write):
    desk, session = textbook, internals(textbook).session
    desk.set_quotes({"EDZ03": 98.8})
    desk.set_quotes({"EDZ03": 98.8})
    desk.undo()
    desk.redo()
    session.start_scratch()
    desk.set_quotes({"EDZ03": 98.1})
    desk.set_quotes({"EDZ03": 98.7})
    session.keep_scratch()
    desk.import_files(write("date,curve,kind,term,start,quote", f"{DAY},{INDEX},future,EDZ03,2003-12-26,98.6"))
    assert [each[2:] for each in changes(desk, kind="quote")] == [
        (98.83, 98.8, "edit"),
        (98.8, 98.83, "undo"),
        (98.83, 98.8, "redo"),
        (98.8, 98.7, "scratch"),
        (98.7, 98.6, "import"),
    ]


def test_a_change_that_cannot_be_recorded_is_not_made(desk, place, monkeypatch):
    def fail(*_):
        raise DeskError("the disk is full")

    before = place.rows()
    monkeypatch.setattr(AuditLog, "add", fail)
    with pytest.raises(DeskError, match="full"):
        desk.set_quotes({"EDZ03": 98.8})
    assert place.rows() == before


def test_a_large_import_and_a_roll_are_counted_and_a_changed_value_is_listed(textbook, write):
    days = [DAY - dt.timedelta(n) for n in range(1, 400)]
    textbook.import_files(write("index,date,rate", *(f"{INDEX},{day},1.1" for day in days)))
    textbook.import_files(
        write("index,date,rate", *(f"{INDEX},{day},{1.2 if day == EARLIER else 1.1}" for day in days))
    )
    textbook.set_fixing(INDEX, DAY, 1.14)
    carried = textbook.roll().carried
    rolled, _, changed, added = textbook.audit(most=4)
    assert (added.name, change_in_words(added)) == (f"399 {INDEX} fixings", f"added, from {days[-1]} to {days[0]}")
    assert (changed.date, changed.old, changed.new) == (EARLIER, 1.1, 1.2)
    assert (rolled.source, rolled.date, rolled.new["added"]) == ("roll", textbook.date, carried)


def test_an_estimate_and_the_fixing_that_replaces_it_are_both_recorded(textbook):
    key = INDEX, EARLIER
    with internals(textbook).session.saving():
        internals(textbook).session.book.save_market(DAY, MarketEdit(fixings={key: 0.011}, estimates=frozenset([key])))
    internals(textbook).session.outdate()
    textbook.set_fixing(*key, 1.12)
    assert [each[::2] + each[3:4] for each in changes(textbook, kind=["estimate", "fixing"])] == [
        ("estimate", None, "edit", 1.1),
        ("estimate", 1.1, "edit", None),
        ("fixing", None, "edit", 1.12),
    ]


def test_a_feed_has_an_event_an_hour_and_one_where_it_replaces_a_typed_price(desk, monkeypatch):
    for step in range(8):
        tick(desk, EDZ03=98.7 + step / 128, EDH04=98.6 + step / 128)
    (first,) = desk.audit(kind=["feed", "quote"], name="edz03")
    assert (first.kind, first.old, first.new) == ("feed", {"EDZ03": 98.83}, {"EDZ03": 98.7})
    desk.set_quotes({"EDZ03": 98.0})
    tick(desk, EDZ03=98.5)
    tick(desk, EDZ03=98.4)
    assert [each[2:] for each in changes(desk, kind="quote")] == [(98.7 + 7 / 128, 98.0, "edit"), (98.0, 98.5, "feed")]
    monkeypatch.setattr(condensing, "now", lambda: first.recorded_at + dt.timedelta(hours=1))
    tick(desk, EDZ03=98.3)
    assert change_in_words(desk.audit()[0]) == "EDZ03 98.4 → 98.3"


def test_a_feed_that_runs_past_the_close_is_flagged_once_for_each_mark(textbook):
    tick(textbook, EDZ03=98.8)
    textbook.close_day()
    for price in (98.7, 98.6, 98.5):
        tick(textbook, EDZ03=price)
    assert [each[0] for each in changes(textbook, after_close=True)] == ["feed", "quote"]
    assert changes(textbook, kind="quote") == [("quote", "EDZ03", 98.8, 98.7, "feed")]


def test_only_what_a_close_froze_is_flagged_and_locked(desk, place):
    desk.set_fixing(INDEX, EARLIER, 1.1)
    desk.close_day()
    desk.set_quotes({"EDZ03": 98.8})
    assert desk.audit()[0].after_close
    audit = internals(desk).audit
    audit.lock()
    desk.set_fixing(INDEX, DAY, 1.14)  # published after the close
    desk.set_limit("total", 5e4)
    before = place.rows()
    for change in (
        lambda: desk.nudge("EDZ03"),
        lambda: desk.remove_quotes("EDH06"),
        lambda: desk.set_hull_white(HullWhite(0.03, 0.01)),
        lambda: desk.set_fixing(INDEX, EARLIER, 1.2),
        lambda: desk.set_fixing(INDEX, EARLIER, None),
    ):
        with pytest.raises(LockedError, match="locked"):
            change()
    with pytest.raises(DeskError, match="give the reason"):
        audit.unlock("98.75")
    assert place.rows() == before
    audit.unlock("republished")
    desk.set_fixing(INDEX, EARLIER, 1.2)
    desk.set_limit("total", 6e4)
    assert [(each.after_close, each.reason) for each in desk.audit(most=2)] == [(False, ""), (True, "republished")]
    with pytest.raises(LockedError):
        tick(desk, EDZ03=98.5)
    assert audit.relock_if_moved_on() == "republished"
    desk.roll()
    desk.nudge("EDZ03")
    assert (audit.relock_if_moved_on(), desk.audit()[0].after_close) == ("", False)


def test_a_restore_keeps_the_record_of_what_it_replaced(desk, place):
    saved = backup(place.book)
    desk.set_quotes({"EDZ03": 98.8})
    desk.book("pay 5m 2y 2")
    before = desk.audit()
    kept = restore(saved, place.book, reason="a bad import")
    event, put_back, *rest = desk.audit()
    assert rest == before
    assert (put_back.name, put_back.old, put_back.new, put_back.source) == ("EDZ03", 98.8, 98.83, "restore")
    assert (event.kind, event.name, event.reason) == ("restore", str(saved), "a bad import")
    assert change_in_words(event) == f"trade versions 2 → 1; what it replaced is in {kept}"
    restore(kept, place.book)
    assert desk.audit()[2:] == [event, put_back, *before]


def test_a_restore_to_a_new_place_or_over_a_ruined_file_is_recorded(textbook, tmp_path):
    (ruined := tmp_path / "ruined.db").write_bytes(b"not a book" * 200)
    for book in (tmp_path / "new.db", ruined):
        restore(textbook.path, book)
        with Desk.open(book) as desk:
            assert (desk.audit()[0].kind, desk.audit()[1:]) == ("restore", textbook.audit())
            assert change_in_words(desk.audit()[0])


def test_replaying_the_trail_gives_the_books_quotes(textbook):
    draw, prices = random.Random(4), {row.quote.name: row.quote.value for row in textbook.valuation().quotes}
    names = list(prices)
    for _ in range(12):
        textbook.nudge(*draw.sample(names, draw.randint(1, 5)), ticks=draw.choice([-2, 1]))
        if draw.random() < 0.3:
            textbook.undo()
    for event in reversed(textbook.audit(kind="quote")):
        assert event.old == prices[event.name]
        prices[event.name] = event.new
    assert prices == {row.quote.name: row.quote.value for row in textbook.valuation().quotes}


def test_the_filters(desk):
    desk.define_index(TermIndex("MINE-6M", "6M"))
    desk.set_quotes({"EDZ03": 98.8, "EDH04": 98.7})
    desk.set_fixing(INDEX, EARLIER, 1.1)
    event = desk.audit()[0]
    today = event.recorded_at.date()

    def names(**wanted):
        return [each.name for each in desk.audit(**wanted)]

    assert (names(name="mine"), names(name="_"), names(name="%")) == (["MINE-6M"], [], [])
    assert names(kind="QUOTE", most=1) == ["EDH04"]
    assert names(start=EARLIER, end=EARLIER) == [INDEX]
    assert names(since=today, until=today, user=event.recorded_by.upper(), most=1) == [INDEX]
    assert names(user="nobody else") == names(since=today + dt.timedelta(1)) == names(until=DAY) == []
    for wanted, message in (
        ({"kind": "quotes"}, "the kinds are quote, volatility"),
        ({"most": 0}, "above zero"),
        ({"start": DAY, "end": EARLIER}, "before it starts"),
    ):
        with pytest.raises(DeskError, match=message):
            desk.audit(**wanted)
