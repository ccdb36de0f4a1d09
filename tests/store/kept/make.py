"""Keep a filled book of the current format, with its values: python -m tests.store.kept.make

Run it once for each format that is released. A kept book is never made again, since it stands for users' own.
"""

import json
import lzma
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

from desk import Agreement, BasisSwap, BondFuture, Collar, Desk, Fra, Future, HullWhite, Quote, Swap, Swaption
from desk.store import database
from desk.store.seal.calls import accept_breaks
from desk.store.tables import REVISION
from desk.workflows.samples.books import copy_sample
from tests.store.places import File

FOLDER = Path(__file__).parent
_BASKET = "date,contract,future_price,coupon,maturity,price\n2026-08-04,TYZ26,111.5,4.25,2033-11-15,100.5\n"


def fill(desk, folder):
    (basket := folder / "basket.csv").write_text(_BASKET)
    desk.import_files(basket)
    desk.set_hull_white(HullWhite(0.03, 0.01))
    desk.set_holiday("NY", "2027-01-11")
    desk.set_meeting("2028-01-26")
    desk.set_curve("SOFR", interpolation="meetings")
    desk.add_quotes(Quote("SOFR", "meeting", "2026-09-16", 3.66))
    desk.set_turn("SOFR", "2026-12-31", 15)
    desk.add_name("portfolio", "Zürich")
    fra = {"notional": 25e6, "effective": "2026-11-06", "maturity": "2026-12-07", "rate": 0.039, "index": "CP-1M"}
    desk.book(Fra(side="pay", **fra), id="FRA", portfolio="Zürich", counterparty="Sample Bank")
    desk.book(Future(side="buy", quantity=40, contract="SR3H27", price=96.2), id="FUTURE")
    desk.book(
        BondFuture(side="sell", quantity=10, contract="TYZ26", price=111.25, rate=0.0425, maturity="2033-11-15"),
        id="NOTE FUTURE",
    )
    book_legs_and_stubs(desk)
    book_limits_and_a_mid_curve(desk)
    for side in ("pay", "receive"):  # one to exercise, and one to let expire
        terms = {"side": side, "effective": "2026-08-07", "maturity": "2028-08-07", "rate": 0.03}
        desk.copy("O4", **terms, expiry=None, premium=1_000.0)
    desk.set_agreement("Sample Bank", Agreement(credit_spread=0.012))
    desk.move_collateral("Sample Bank", 250_000, note="first call")
    desk.add_name("counterparty", "Sample Fund")
    desk.move_collateral("Sample Fund", -10_000)
    desk.rename("counterparty", "Sample Fund", "Sample Trust")
    File(desk.path).sql("UPDATE trade_versions SET reason = 'typed in by hand' WHERE id = 'FRA'")
    accept_breaks(desk.path, "FRA", reason="only its note was changed")
    with desk.because("the year's limit"):
        desk.set_limit("total", 1e6)
    desk.save_scenario("Up a little", "+10")
    desk.settle_expiries()
    desk.close_day()
    desk.amend("T1", notional=123e6, reason="confirmed at this size")
    desk.close_day(restate="T1 was mistyped")
    desk.roll()
    desk.set_fixing("SOFR", "2026-08-04", 3.65)
    desk.set_fixing("FEDFUNDS", "2026-08-04", 3.63)
    desk.nudge("SR3H27", ticks=4)
    desk.exercise("SD1")
    desk.expire("SD2")
    desk.terminate("T2")
    desk.terminate("T3", notional=5e6)
    desk.novate("T4", "Sample Dealer", fee=1_000)
    desk.reset("T6")
    desk.cancel("T7", reason="booked twice")
    desk.book("pay 10k 2s10s 40", id="P1")
    desk.book(f"unwind half {desk.book('buy 10 reds')}")
    desk.cancel("T8")
    desk.reverse("T8")
    desk.acknowledge(desk.exceptions()[0], "seen before the close")
    desk.close_day()
    desk.amend("T1", notional=124e6, date="2026-08-04", reason="confirmed again")
    desk.restate_day("2026-08-04", "T1 was still wrong")
    desk.reopen_day("closed too soon")
    desk.add_quotes(*(Quote("SOFR", "vol", "1Yx5Y", vol, strike_bp=at) for at, vol in ((-100, 86), (100, 93))))
    desk.hold_volatilities()
    desk.close_day()
    desk.roll()  # which leaves the day's SOFR and Fed funds as estimates


def book_legs_and_stubs(desk):
    """Between them, these swaps have every term that sets one leg apart, sets a stub's rate or records a break."""
    life = {"side": "pay", "notional": 30e6, "effective": "2026-10-20", "maturity": "2031-04-30"}
    life |= {"first_regular": "2026-12-15", "last_regular": "2030-12-15", "index": "LIBOR-3M"}
    fixed = {"fixed_business_day": "unadjusted", "fixed_calendar": "NY", "fixed_payment_lag": 1}
    breaks = {"break_dates": ["2028-12-15", "2029-12-17"], "break_right": "counterparty"}
    fixed |= {"payment_calendar": "NY", "unadjusted_effective": True, "spread_steps": {"2028-12-15": 0.002}}
    desk.book(Swap(**life, **fixed, **breaks, rate=0.04, front_stub_index="interpolated", last_fixing=0.041), id="LEGS")
    flat = {"other_index": "LIBOR-6M", "other_business_day": "following", "other_calendar": "NY"}
    flat |= {"other_day_count": "ACT/365F", "other_front_stub_index": "LIBOR-1M", "other_spread": 0.0005}
    for name, last in (("STUBS", {"other_back_stub_index": "interpolated"}), ("AGREED", {"other_last_fixing": 0.04})):
        desk.book(BasisSwap(**life, **flat, **last, spread=0.001, back_stub_index="LIBOR-6M"), id=name)


def book_limits_and_a_mid_curve(desk):
    """Between them, these have a cap and a floor inside a leg, every stepped strike, and a correlation."""
    life = {"notional": 20e6, "effective": "2027-08-06", "maturity": "2030-08-06", "index": "SOFR", "rate": 0.04}
    limits = {"index_floor": 0.0, "index_floor_steps": {"2028-08-06": 0.02}}
    limits |= {"index_cap": 0.05, "index_cap_steps": {"2028-08-06": 0.06}}
    desk.book(Swap(side="receive", **life, **limits), id="FLOORED")
    steps = {"rate_steps": {"2028-08-06": 0.05}, "floor_rate_steps": {"2028-08-06": 0.025}}
    desk.book(Collar(side="buy", **life, floor_rate=0.03, **steps), id="STEPPED")
    desk.book(Swaption(side="pay", position="long", **life, expiry="2027-02-04", correlation=0.9), id="MID-CURVE")


def values_of(desk):
    """Through the public names alone, which every later release has."""
    found = {
        "history": [
            [each.id, each.version, each.event, each.date, each.reason, each.recorded_by] for each in desk.history()
        ],
        "statuses": {each.id: desk.trade(each.id).status for each in desk.history() if each.version > 1},
        "closes": [
            [day.date, day.version, day.reason, day.pv, day.delta, day.pnl.total, day.pnl.vega, len(day.ladder)]
            for day in desk.closed_days()
        ],
        # The earliest formats counted the opening balance as P&L.
        "P&L by portfolio": {name: each.total + each.opening for name, each in desk.pnl_by("portfolio", "all").items()},
        "credit spreads": {name: each.credit_spread for name, each in desk.agreements().items()},
        "collateral": [[each.date, each.counterparty, each.amount, each.note] for each in desk.collateral()],
        "limits": [[each.bucket, each.limit] for each in desk.risk().limits()],
        "scenarios": {each.name: each.book for each in desk.risk().scenarios(["Up a little"])},
    }
    for date in reversed(desk.dates):
        if desk.date != date:
            desk.date = date
        now = desk.valuation()
        trades = zip(now.trades.id, now.trades.terms.type, now.trades.pv, now.trades.parallel_delta, strict=True)
        found[str(date)] = {
            "totals": [now.pv, now.parallel_delta, now.vega],
            "Hull-White": asdict(now.hull_white),
            "trades": {name: rest for name, *rest in trades},
            "quotes": {row.quote.name: row.quote.value for row in now.quotes},
            "vegas": {row.quote: row.vega for row in now.vegas},
        }
    return dict(_flat(json.loads(json.dumps(found, default=str))))


def _flat(found, path=()):
    if isinstance(found, dict | list):
        for key, each in found.items() if isinstance(found, dict) else enumerate(found):
            yield from _flat(each, (*path, str(key)))
    else:
        yield "/".join(path), found


def main():
    if (kept := FOLDER / f"{REVISION}.db.xz").exists():
        sys.exit(f"{kept} is already kept")
    database.account_name = lambda: "trader"  # so that the book names nobody
    with tempfile.TemporaryDirectory() as folder:
        with Desk.open(book := copy_sample("options", Path(folder) / "book.db")) as desk:
            fill(desk, Path(folder))
        with Desk.open(book) as desk:
            (FOLDER / f"{REVISION}.json").write_text(json.dumps(values_of(desk), indent=0) + "\n")
        kept.write_bytes(lzma.compress(book.read_bytes()))


if __name__ == "__main__":
    main()
