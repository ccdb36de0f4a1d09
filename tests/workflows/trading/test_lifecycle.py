"""Each event of a trade's life, through a restart and from both sides of its date."""

import random
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace

import pytest
from pytest import approx

from desk import Desk, DeskError, Quote
from desk.store.access.account import account_name
from tests.books import D, swap

FIRST, SECOND = D("2003-09-26"), D("2003-10-15")
LIFE = ("2003-09-26", "2008-09-26")


@pytest.fixture
def desk(textbook):
    """On a second date, with the same quotes."""
    quotes = [row.quote for row in textbook.valuation().quotes]
    textbook.set_fixing("IDEAL-3M", FIRST, 1.14)
    textbook.date = SECOND
    textbook.add_quotes(*quotes)
    return textbook


def restarted(desk, date=SECOND):
    with Desk.open(desk.path, date) as other:
        return other.valuation()


def figures(valuation):
    return {
        name: (round(pv, 4), round(delta, 4))
        for name, pv, delta in zip(
            *(getattr(valuation.trades, key).tolist() for key in ("id", "pv", "delta")), strict=True
        )
    }


EVENTS = {
    "amend": lambda desk: desk.amend("T1", rate=0.035, portfolio="Flow", reason="agreed by phone"),
    "cancel": lambda desk: desk.cancel("T1"),
    "copy": lambda desk: desk.copy("T1", notional=1e6),
    "terminate": lambda desk: desk.terminate("T1"),
    "terminate in part": lambda desk: desk.terminate("T1", notional=50e6, fee=-10_000),
    "novate": lambda desk: desk.novate("T1", "XYZ", fee=2_500),
    "reset": lambda desk: desk.reset("T1"),
}


@pytest.mark.parametrize("event", EVENTS.values(), ids=EVENTS)
def test_an_event_survives_a_restart_leaves_the_past_and_is_undone_on_the_record(desk, event):
    past, before = figures(restarted(desk, FIRST)), figures(desk.valuation())
    event(desk)
    after = figures(desk.valuation())
    assert after != before
    assert (figures(restarted(desk)), figures(restarted(desk, FIRST))) == (after, past)
    assert figures(desk.undo()) == figures(restarted(desk)) == before
    assert figures(desk.redo()) == figures(restarted(desk)) == after
    with Desk.open(desk.path) as other:
        last = other.history(most=1)[0].id
        (other.reverse if last == "T1" else other.cancel)(last)
        assert [each.event for each in other.history()][:3] == ["undo" if last == "T1" else "cancel", "redo", "undo"]
    assert (figures(desk.valuation()), figures(restarted(desk, FIRST))) == (before, past)
    with closing(sqlite3.connect(desk.path)) as raw:
        assert raw.execute("SELECT count(*) FROM trade_versions").fetchone() == (5,)


def test_the_history_has_who_when_and_old_and_new(desk):
    EVENTS["amend"](desk)
    amendment, booking = desk.history("T1")
    assert (amendment.version, amendment.date, amendment.recorded_by, amendment.reason) == (
        2,
        SECOND,
        account_name(),
        "agreed by phone",
    )
    assert amendment.changes == {"portfolio": ("Textbook", "Flow"), "rate": (3.39, 3.5)}
    assert booking.recorded_at <= amendment.recorded_at
    assert booking.summary.startswith("The desk receives 3.39% on $200,000,000")


@pytest.mark.parametrize("paid_on", [None, "2004-06-01"])
@pytest.mark.parametrize(("event", "share"), [("terminate", 0), ("part", 0.75), ("reset", 1)])
def test_at_market_an_event_leaves_the_pv_as_it_was(desk, event, share, paid_on):
    before = desk.valuation()
    (desk.reset if event == "reset" else desk.terminate)(
        "T1", paid_on=paid_on, **({"notional": 50e6} if event == "part" else {})
    )
    after = desk.valuation()
    assert after.pv == approx(before.pv, abs=0.01)
    assert after.delta == approx(share * before.delta, abs=400)
    if event == "reset":
        assert after.trades.terms.rate[0] == approx(after.trades.par_rate[0], abs=5e-7)


def test_a_fee_is_in_the_pv_until_the_day_it_is_paid(desk):
    desk.terminate("T1", fee=300_000)
    flows = desk.valuation().cash_flows()
    assert (flows.leg.tolist(), flows.pay.tolist(), flows.amount.tolist()) == (["fee"], [D("2003-10-17")], [300_000])
    desk.date = "2003-10-17"
    assert desk.add_quotes(Quote("IDEAL-3M", "deposit", "3M", 1.1)).pv == 0


def test_a_fee_paid_on_the_day_is_the_pv_itself(desk):
    before = desk.valuation().pv
    desk.terminate("T1", paid_on=SECOND)
    assert (desk.valuation().pv, desk.trade("T1").fees) == (0, ((SECOND, approx(before, abs=0.01)),))


def test_ending_part_of_an_amortising_swap_scales_what_is_left(sofr):
    before = sofr.valuation().only("T8").pv
    sofr.terminate("T8", notional=22e6, fee=0)
    after = sofr.valuation().only("T8")
    assert (after.trades.outstanding[0], after.pv) == (44e6, approx(before * 2 / 3))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda desk: desk.amend("T9", rate=0.03), "no trade 'T9'"),
        (lambda desk: desk.amend("T1", coupon=0.03), "no term 'coupon'"),
        (lambda desk: desk.amend("T1", rate=0.0339), "changes nothing"),
        (lambda desk: desk.amend("T1", maturity="2001-01-01"), "not after the effective date"),
        (lambda desk: desk.terminate("T1", notional=201e6), r"at most the \$200,000,000 outstanding"),
        (lambda desk: desk.terminate("T1", date="2003-09-25"), "was traded on 2003-09-26"),
        (lambda desk: desk.terminate("T1", date="2008-09-26"), "ended on 2008-09-26"),
        (lambda desk: desk.terminate("T1", date="2003-10-01"), "no market value"),
        (lambda desk: desk.terminate("T1", paid_on="2003-10-14"), "before the event"),
        (lambda desk: desk.novate("T1", " ABC Corp"), "needs a new counterparty"),
        (lambda desk: desk.book(swap(*LIFE), id="T1"), "already has a trade 'T1'"),
        (lambda desk: desk.book("rec 10m 5y"), "needs a fixed rate"),
        (lambda desk: desk.book("10m 5y 3"), "needs a side"),
    ],
)
def test_a_refused_event_records_nothing(desk, change, reason):
    with pytest.raises(DeskError, match=reason):
        change(desk)
    assert len(desk.history()) == 1


def test_events_keep_their_order_and_an_ended_trade_stays_ended(desk):
    desk.terminate("T1")
    for change, reason in (
        (lambda: desk.amend("T1", rate=0.04), "is terminated"),
        (lambda: desk.cancel("T1", date=FIRST), "later event"),
    ):
        with pytest.raises(DeskError, match=reason):
            change()
    desk.reverse("T1")
    desk.amend("T1", rate=0.04, date=FIRST)
    assert [restarted(desk, date).trades.terms.rate[0] for date in (FIRST, SECOND)] == [0.04, 0.04]


def test_undo_does_not_overwrite_another_programs_change(desk):
    desk.amend("T1", rate=0.04)
    with Desk.open(desk.path) as other:
        other.amend("T1", rate=0.05)
    with pytest.raises(DeskError, match="changed again since"):
        desk.undo()
    assert desk.trade("T1").terms.rate == 0.05


def test_an_id_is_never_used_twice(desk):
    first = desk.book("rec 1m 2y 2")
    desk.undo()
    assert (first, desk.book("rec 1m 2y 2")) == ("SD1", "SD2")


def test_an_old_file_does_not_take_back_an_event_and_a_new_one_amends_from_today(desk, empty, tmp_path):
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    desk.export("trades", old)
    desk.terminate("T1", notional=50e6)
    assert "the book has later events for them: T1" in desk.import_files(old).notes[0]
    desk.export("trades", new)
    empty.import_files(new)
    assert empty.trade("T1") == desk.trade("T1")
    new.write_text(new.read_text().replace("3.39", "3.5"))
    assert desk.import_files(new).notes == ("trades amended from 2003-10-15: T1 (rate)",)
    assert restarted(desk, FIRST).trades.terms.rate[0] == 0.0339


@pytest.mark.filterwarnings("ignore::desk.IncompleteWarning")
def test_a_book_changed_step_by_step_is_the_book_opened_afresh(sofr):
    seeded = random.Random(4)
    for _ in range(40):
        trade = sofr.trade(seeded.choice(sofr.valuation().trades.id.tolist()))
        acts = [
            lambda: sofr.book(seeded.choice(["rec 10m 7y 4 lookback=2", "sell 9 SR3H27", "pay 5m 2y 4 tbill"])),
            lambda name=trade.id: sofr.cancel(name),
            lambda name=trade.id: sofr.terminate(name, notional=1e6),
            lambda old=trade: sofr.amend(
                old.id, terms=replace(old.terms, side=old.terms.sides[old.terms.side == old.terms.sides[0]])
            ),
            sofr.undo,
        ]
        with suppress(DeskError):
            seeded.choice(acts)()
    live, fresh = sofr.valuation(), restarted(sofr, sofr.date)
    assert len(sofr.history()) > 55
    for key in ("pv", "delta", "accrued", "par_rate", "outstanding"):
        ours, theirs = (dict(zip(each.trades.id, getattr(each.trades, key), strict=True)) for each in (live, fresh))
        assert ours == approx(theirs, nan_ok=True, abs=1e-5)
    assert [(row.delta, row.held) for row in live.ladder] == [
        (approx(row.delta, abs=1e-5), row.held) for row in fresh.ladder
    ]
    assert [set(each.trades) for each in live.problems] == [set(each.trades) for each in fresh.problems]


def test_names_are_added_renamed_merged_and_removed(desk):
    desk.add_name("portfolio", "Flow")
    assert desk.names("portfolio") == {"Flow": 0, "Textbook": 1}
    with pytest.raises(DeskError, match="still has 1 trade"):
        desk.remove_name("portfolio", "Textbook")
    desk.rename("portfolio", "Textbook", "Flow")
    assert restarted(desk).where(portfolio="Flow").pv == approx(desk.valuation().pv)
    assert (desk.names("portfolio"), desk.history()[0].event) == ({"Flow": 1}, "rename")
    desk.undo()
    desk.remove_name("portfolio", "Flow")
    assert desk.names("portfolio") == {"Textbook": 1}
