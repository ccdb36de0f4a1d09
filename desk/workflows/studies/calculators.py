"""The hedge calculators as forms: their fields, read from text, and their results as studies. Rates are in percent."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.files.cells import amount, number, percent, signed_amount
from desk.files.export.reports import Column, Report
from desk.market.checks import a_date, decimal_rate
from desk.market.contracts import BENCHMARK_FUTURE, Contract, spec_of
from desk.market.market import Market
from desk.risk.analytics import calculators
from desk.text import figure, listed, quoted, shifted
from desk.workflows.studies.study import Study, fields_of, table_of

_FARTHEST = 92  # the most days between a loan's reset and the start of the contract that hedges it


class Field(NamedTuple):
    """One input of a calculator. `read` parses its text, and takes the key so as to name the field in an error."""

    key: str
    label: str
    example: str
    read: Callable[[str, str], Any]
    needed: bool = True


class Calculator(NamedTuple):
    """A calculator's form. `work` takes the parsed fields as keyword arguments."""

    title: str
    fields: tuple[Field, ...]
    work: Callable[..., Study]


def _several(read: Callable[[str, str], Any]) -> Callable[[str, str], list[Any]]:
    return lambda text, key: [read(each, key) for each in text.replace(", ", " ").split()]


def _whole(text: str, key: str) -> int:
    if not (value := number(text, key)).is_integer() or not 0 < value < 10_000:
        raise InputError(f"{quoted(text)} is not a whole number of days", key)
    return int(value)


def _figures(title: str, rows: Mapping[str, tuple[str, float | None, int]]) -> Report:
    """Return a table of single figures. `rows` gives each key's label, value and decimal places."""
    known = {key: each for key, each in rows.items() if each[1] is not None}
    cells = [(name, figure(value, places), value) for name, value, places in known.values()]
    facts = {key: value for key, (_, value, _) in rows.items()}
    return Report(title, "figures", [Column("name", "Figure"), Column("shown", "Value"), Column("value")], cells, facts)


def _percent(rate: float | None) -> float | None:
    return None if rate is None else 100 * rate


def _loan(notional: float, prices: list[str], market: Market | None, spread_bp: float = 0.0, **given: Any) -> Study:
    names, values = zip(*(_contract(word, market) for word in prices), strict=True)
    lock = calculators.loan_lock(notional, values, spread=decimal_rate(shifted(spread_bp, -4), "spread_bp"), **given)
    rows, names = lock.periods, (None,) * (len(lock.periods) - len(names)) + names
    if market:
        _check_strip(names, market.date, given.get("start"))
    outcome = (Column("futures_gain", "Futures gain $", 0), Column("net_interest", "Net interest $", 0))
    columns = {
        Column("period", "Period"): [str(n) for n in range(1, len(rows) + 1)],
        **fields_of(rows, Column("days", "Days", 0)),
        Column("contract", "Contract" if any(names) else ""): names,
        **fields_of(rows, Column("price", "Price", 4), Column("contracts", "Sell", 0)),
        Column("rate", "Locked %", 4): [100 * row.rate for row in rows],
        **fields_of(
            rows, Column("interest", "Interest $", 0), Column("pv", "PV $", 0), *(outcome if "fixings" in given else ())
        ),
    }
    note = (
        f"{calculators.LOAN_INDEX.day_count}, with no convexity adjustment. "
        f"Each contract is ${BENCHMARK_FUTURE.basis_point_value:g} a basis point, and margin earns no interest."
    )
    summary = (
        f"The strip locks in a fixed rate of {figure(100 * lock.fixed_rate, 4)}%, paid each period. "
        f"The rates' geometric mean is {figure(100 * lock.mean_rate, 4)}%."
    )
    table = table_of("A floating loan", "periods", columns, note, summed=("contracts", "interest", "pv"))
    return Study(
        replace(table, facts={"fixed_rate": 100 * lock.fixed_rate, "mean_rate": 100 * lock.mean_rate}), None, summary
    )


def _check_strip(names: Sequence[str | None], today: dt.date, start: str | None) -> None:
    """Refuse contracts that are not successive quarters, or that start far from the loan.

    `names` has a contract's code for each period, or None for a period that was given as a price or a set rate.
    """
    named = [(at, Contract.named(name, today)) for at, name in enumerate(names) if name]
    for (before, last), (at, contract) in pairwise(named):
        if contract != (due := last.later(3 * (at - before))):
            raise InputError(
                f"the contracts must follow one another by quarters, and {contract.code} is in the place of {due.code}",
                "prices",
            )
    for at, contract in named[:1] if start else ():
        begins = Tenor(3 * at).after(a_date(start, "start"))
        if abs((contract.start - begins).days) > _FARTHEST:
            raise InputError(f"{contract.code} starts on {contract.start}, far from its period's {begins}", "start")


def _contract(word: str, market: Market | None) -> tuple[str | None, float]:
    """Return the code and price of a word that names a quoted contract, or None and the price if it is a number."""
    if not word[0].isalpha():
        return None, number(word, "prices")
    if market is None:
        raise InputError(f"{quoted(word)} is not a price; a contract's name needs a book", "prices")
    try:
        quote = market.quote(word)
    except InputError as error:
        raise InputError(str(error), "prices") from None
    if quote.kind != "future" or spec_of(quote.term).months != 3:
        raise InputError(f"{quote.name} is not a three-month contract", "prices")
    return quote.name, quote.value


def _bill(amount: float, price: float) -> Study:
    lock = calculators.bill_lock(amount, price)
    rows = {
        "contract_value": ("A contract's value, $", lock.contract_value, 2),
        "effective_yield": ("Effective yield locked in, %", 100 * lock.effective_yield, 4),
        "contracts": ("Contracts to buy", lock.contracts, 3),
    }
    return Study(replace(_figures("A bill investment", rows), notes=["A contract is $1m of 91-day bills."]))


def _carry(**given: Any) -> Study:
    carry = calculators.bill_carry(**given)
    rows = {
        "bill_price": ("The bill's price", carry.bill_price, 4),
        "fair_price": ("The future's fair price", carry.fair_price, 4),
        "implied_repo": ("Implied repo, %", _percent(carry.implied_repo), 4),
    }
    note = "Prices are for 100 of face. Rates are effective: compounded yearly, ACT/365F."
    return Study(replace(_figures("A bill future's carry", rows), notes=[note]))


def _gap(**given: Any) -> Study:
    gap = calculators.duration_gap(**given)
    rows = {
        "gap": ("Duration gap, years", gap.gap, 4),
        "notional": ("Notional to pay fixed on, $", gap.notional, 2),
        "gap_after": ("Gap after your swap, years", gap.gap_after, 4),
    }
    side = "paying" if gap.notional > 0 else "receiving"
    return Study(
        _figures("A duration gap", rows), None, f"The gap is closed by {side} fixed on ${figure(abs(gap.notional), 2)}."
    )


def _dv01(**given: Any) -> Study:
    hedge = calculators.dv01_hedge(**given)
    moved = bool(given.keys() & {"move", "hedge_move"})
    rows = {
        "contracts": ("Contracts to sell", hedge.contracts, 0),
        "gain": ("Gain of the bonds and the hedge, $", hedge.gain if moved else None, 0),
    }
    return Study(_figures("A DV01 hedge", rows))


CALCULATORS = {
    "loan": Calculator(
        "Fix a floating loan",
        (
            Field("notional", "Loan, $", "100m", amount),
            Field("prices", "Contracts or prices", "95.46 95.57 95.62", _several(lambda text, _: text)),
            Field("spread_bp", "Spread, bp", "150", number, False),
            Field("first_rate", "First period, if set, %", "4.05", percent, False),
            Field("start", "Start, or 90-day periods", "2009-01-01", lambda text, _: text, False),
            Field("fixings", "If it fixes at, %", "4.7 4.8 4.9", _several(percent), False),
        ),
        _loan,
    ),
    "bill": Calculator(
        "Lock in a bill investment",
        (Field("amount", "To invest, $", "5m", amount), Field("price", "The future's index", "91", number)),
        _bill,
    ),
    "carry": Calculator(
        "A bill future's carry value",
        (
            Field("days", "Days to the bill's maturity", "161", _whole),
            Field("bill_yield", "Its effective yield, %", "5.7", percent),
            Field("delivery", "Days to delivery", "70", _whole),
            Field("repo", "Effective repo rate, %", "6.38", percent),
            Field("price", "The future's cash price", "99", number, False),
        ),
        _carry,
    ),
    "gap": Calculator(
        "Close a duration gap",
        (
            Field("assets", "Assets, $", "100m", amount),
            Field("asset_duration", "Their duration", "8", number),
            Field("liabilities", "Liabilities, $", "80m", amount),
            Field("liability_duration", "Their duration", "4.5", number),
            Field("fixed_duration", "The fixed leg's duration", "4", number),
            Field("floating_duration", "The floating leg's, or 0.25", "0.25", number, False),
            Field("notional", "If you pay fixed on, $", "50m", signed_amount, False),
        ),
        _gap,
    ),
    "dv01": Calculator(
        "Hedge a DV01 with futures",
        (
            Field("dv01", "The bonds' DV01, $", "172,096", signed_amount),
            Field("contract_dv01", "A contract's, $", "72.50", amount),
            Field("move", "If their yields rise, bp", "20", number, False),
            Field("hedge_move", "And the hedge's, bp", "20", number, False),
        ),
        _dv01,
    ),
}


def calculate(name: str, texts: Mapping[str, str], market: Market | None) -> Study:
    """Run the named calculator on its fields' texts. A `market` lets the loan calculator look up contracts by name."""
    calculator = CALCULATORS[name]
    fields = {each.key: each for each in calculator.fields}
    for key in texts.keys() - fields.keys():
        raise InputError(f"{quoted(key)} is not one of {listed(list(fields))}")
    for each in fields.values():
        if each.needed and not texts.get(each.key, "").strip():
            raise InputError(f"{each.key.replace('_', ' ')} is needed, such as {each.example}", each.key)
    given = {key: fields[key].read(text.strip(), key) for key, text in texts.items() if text.strip()}
    return calculator.work(**given, **{"market": market} if name == "loan" else {})
