"""The short cuts that a large book takes, as it is imported and opened, change no trade, figure or message."""

import random
import re

import numpy as np
import pytest

from desk.errors import InputError
from desk.files.records import term_cells
from desk.files.spellings import written_numbers
from desk.internals import internals
from desk.pricing.cashflows.legs import Leg
from desk.pricing.compiled import CompiledTrades
from desk.pricing.products.swaps import SharedLegs
from desk.store import trade_columns
from desk.trades.table import steps_text
from desk.trades.terms import Terms
from desk.workflows.imports import trades

NOTHING = re.compile("(?!)")
GOOD = {
    "side": ["pay", "RECEIVE"],
    "notional": ["1000000", "2.5e7"],
    "effective": ["2026-08-06", "2026-08-31"],
    "maturity": ["2031-08-06", "2029-02-28"],
    "rate": ["4", "3.5%"],
    "index": ["SOFR", "sofr", "OWN-3M"],
    "fixed_frequency": ["", "6m", "12M"],
    "lookback": ["", "0", "2"],
    "notional_steps": ["", "2027-08-06:500000|2028-02-06:250000.5", "2027-08-06:5e5", "2027-08-06: 0"],
    "rate_steps": ["", "2027-08-06:4.1|2028-02-06:-0.25", "2027-08-06:4.1%"],
    "price": ["", "0"],
}
BAD = ["", "x", "-1", "99", "2027-02-30:1", "2028-02-06:1|2027-08-06:2", "2031-08-05:1", "2027-08-06:-99", "2027-08-06"]


def outcome(read, *arguments):
    try:
        return repr(read(*arguments))
    except InputError as error:
        return error.field, str(error)


def test_a_row_gives_the_same_terms_or_the_same_fault_as_when_every_cell_is_checked(monkeypatch):
    seeded, rows = random.Random(4), []
    for _ in range(1_000):
        row = {column: seeded.choice(BAD if seeded.random() < 0.07 else good) for column, good in GOOD.items()}
        rows.append({column: text for column, text in row.items() if text})
    quick = [outcome(term_cells.terms_of, "swap", row) for row in rows]
    assert 300 < sum(isinstance(each, str) for each in quick) < 700

    def refused(*_):
        raise InputError("take the plain way")

    monkeypatch.setattr(Terms, "of_standard", refused)
    monkeypatch.setattr(term_cells, "_PLAIN_STEPS", NOTHING)
    assert [outcome(term_cells.terms_of, "swap", row) for row in rows] == quick


def test_a_plain_number_is_read_as_any_other_is(monkeypatch):
    texts = ["0", "-0", "007", "1.250", "-1.5", "1.", "1,250", "1" * 70, "\N{SUPERSCRIPT TWO}", 1.5, 1e22, -3.0]
    cases = [(text, mark, "rate") for text in texts for mark in ("point", "comma")]
    quick = [outcome(written_numbers.number_of, *case) for case in cases]
    monkeypatch.setattr(written_numbers, "_SHORT_AND_PLAIN", NOTHING)
    assert [outcome(written_numbers.number_of, *case) for case in cases] == quick


@pytest.mark.parametrize(
    ("levels", "written"),
    [((100.0, 0.0, 10.05), ("100", "0", "10.05")), ((-0.0, 1e-5, -20.0), ("0", "0.00001", "-20"))],
)
def test_steps_are_exported_with_the_fewest_digits(levels, written):
    days = "2027-08-06", "2028-08-06", "2029-08-06"
    cell = term_cells._steps_cell(steps_text(tuple(zip(days, levels, strict=True))), 0)
    assert cell == "|".join(map(":".join, zip(days, written, strict=True)))


def book_file(write, **rates):
    """Thirty amortising swaps. A few have a lookback, and one has an upfront payment."""
    lines = ["id,side,notional,effective,maturity,rate,index,fixed_frequency,notional_steps,lookback,upfront"]
    lines += [
        f"U{n},pay,{n + 1}000000,2026-09-{n + 1:02},2031-09-{n + 1:02},{rates.get(f'U{n}', 4)},SOFR,"
        f"{('12M', '6M')[n % 2]},2028-09-{n + 1:02}:{n}00000,{2 * (n % 7 == 3)},{500 * (n == 11)}"
        for n in range(30)
    ]
    return write("unlike.csv", "\n".join(lines))


def test_each_batch_of_a_file_that_is_imported_again_finds_its_own_changes(sofr, write, monkeypatch):
    monkeypatch.setattr(trades, "_AT_ONCE", 7)
    assert str(sofr.import_files(book_file(write))) == "trades: 30 new"
    assert str(sofr.import_files(book_file(write, U6=4.5, U28=4.25))) == "trades: 2 changed, 28 unchanged"
    log = internals(sofr).session.book.log
    assert {name for name in log.amended() if name.startswith("U")} == {"U6", "U28"}
    assert log.table(None, ["U6", "U7", "U28"]).rate.tolist() == [0.045, 0.04, 0.0425]


def test_the_trades_and_their_flows_are_the_same_however_they_are_read_and_built(sofr, write, monkeypatch):
    sofr.import_files(book_file(write))
    sofr.import_files(book_file(write, U3=4.5))
    session = internals(sofr).session
    log = session.book.log
    ids = log.table().id.tolist()
    latest = [own[-1].change.row for own in map(log.versions(ids).get, ids)]
    monkeypatch.setattr(trade_columns, "_FEWEST_TO_SAMPLE", 0)
    monkeypatch.setattr(trade_columns, "_LISTED", 4)
    for common in (0, 0.3, 1):
        monkeypatch.setattr(trade_columns, "_COMMON", common)
        assert log.table().rows() == latest

    def built_afresh(legs, rows, *conventions):
        return Leg(legs._projector, legs._trades.take(rows), *conventions, bought=legs._bought)

    shared = CompiledTrades.of(log.table(), session.engine.market)
    monkeypatch.setattr(SharedLegs, "of", built_afresh)
    apart = CompiledTrades.of(log.table(), session.engine.market)
    assert np.array_equal(shared.terms, apart.terms)
    assert not (shared.values != apart.values).nnz
