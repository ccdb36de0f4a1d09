"""Turn changes to the rows of a book's tables into entries of the audit trail."""

import json
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import sqlalchemy as sa

from desk.market.volatilities import VOLATILITY_KINDS
from desk.store import tables
from desk.store.audit.events import Entry, Kind
from desk.text import plain, shifted

Key = tuple[Any, ...]  # a row's primary key
Row = Mapping[str, Any]
_Describe = Callable[[Key, Row | None, Row | None], Iterator[Entry]]

_QUOTE_TERMS = [each.name for each in tables.quotes.c if each.name not in ("date", "name", "value", "recorded_at")]
_PREFERENCES = ("board", "columns", "party")  # the remembered settings that move no figure and no limit
_REMEMBERED = {"limit": Kind.LIMIT, "scenario": Kind.SCENARIO}


def entries_of(table: sa.Table, old: Mapping[Key, Row], new: Mapping[Key, Row | None]) -> list[Entry]:
    """Return an entry for each value that `new` changes. A row of None is removed."""
    describe = AUDITED[table]
    return [each for key, row in new.items() for each in describe(key, old.get(key), row) if each.old != each.new]


def _quote(key: Key, old: Row | None, new: Row | None) -> Iterator[Entry]:
    date, name = key
    if not (either := new or old):
        return
    kind = Kind.VOLATILITY if either["kind"] in VOLATILITY_KINDS else Kind.QUOTE
    by_strike = either["strike_bp"] is not None or either["strike"] is not None
    yield Entry(kind, name, date, old and old["value"], new and new["value"], by_strike=by_strike)
    if old and new:
        # A new price ends a quote's staleness as a matter of course. Only confirming the old price says more.
        implied = "stale_since" if old["value"] != new["value"] else ""
        if terms := [each for each in _QUOTE_TERMS if old[each] != new[each] and each != implied]:
            was, now = ({each: row[each] for each in terms} for row in (old, new))
            yield Entry(Kind.QUOTE_TERMS, name, date, was, now, by_strike=by_strike)


def _rate(kind: Kind, key: Key, old: Row | None, new: Row | None) -> Iterator[Entry]:
    was, now = (row and shifted(row["rate"], 2) for row in (old, new))
    yield Entry(kind, key[0], key[1], was, now)


def _parameter(key: Key, old: Row | None, new: Row | None) -> Iterator[Entry]:
    yield Entry(Kind.PARAMETER, key[1], key[0], old and old["value"], new and new["value"])


def _basket(key: Key, old: Row | None, new: Row | None) -> Iterator[Entry]:
    date, contract, maturity, coupon = key
    name = f"{contract} {plain(shifted(coupon, 2))}% {maturity}"
    yield Entry(Kind.BASKET, name, date, _fields(tables.baskets, old), _fields(tables.baskets, new))


def _setting(kind: Kind, table: sa.Table, key: Key, old: Row | None, new: Row | None) -> Iterator[Entry]:
    yield Entry(kind, key[0], None, _fields(table, old), _fields(table, new))


def _holiday(key: Key, old: Row | None, new: Row | None) -> Iterator[Entry]:
    was, now = (row and ("closed" if row["closed"] else "open") for row in (old, new))
    yield Entry(Kind.HOLIDAY, key[0], key[1], was, now)


def _meeting(key: Key, old: Row | None, new: Row | None) -> Iterator[Entry]:
    was, now = (row and ("held" if row["held"] else "not held") for row in (old, new))
    yield Entry(Kind.MEETING, "FOMC", key[0], was, now)


def _remembered(key: Key, old: Row | None, new: Row | None) -> Iterator[Entry]:
    kind, name = key
    if kind in _PREFERENCES:
        return
    was, now = (row and json.loads(row["value"]) for row in (old, new))
    if kind == Kind.LIMIT:
        portfolio, measure = json.loads(name)
        name = f"{measure}, " + ("whole book" if portfolio is None else f"portfolio {portfolio or '(none)'}")
    yield Entry(_REMEMBERED.get(kind, Kind.SETTING), name, None, was, now)


def limit_named(name: str) -> tuple[str | None, str]:
    """Return the portfolio, or None for the whole book, and the measure of the limit that an event names."""
    measure, found, portfolio = name.partition(", portfolio ")
    return ("" if portfolio == "(none)" else portfolio, measure) if found else (None, name.removesuffix(", whole book"))


def _agreement(key: Key, old: Row | None, new: Row | None) -> Iterator[Entry]:
    was, now = (row and json.loads(row["terms"]) for row in (old, new))
    yield Entry(Kind.AGREEMENT, key[0], None, was, now)


def _fields(table: sa.Table, row: Row | None) -> dict[str, Any] | None:
    """Return a row's cells other than its key."""
    return {each.name: row[each.name] for each in table.c if not each.primary_key} if row else None


# Every table whose rows are replaced and whose changes are recorded, with the function that describes a change.
AUDITED: dict[sa.Table, _Describe] = {
    tables.quotes: _quote,
    tables.fixings: partial(_rate, Kind.FIXING),
    tables.fixing_estimates: partial(_rate, Kind.ESTIMATE),
    tables.parameters: _parameter,
    tables.baskets: _basket,
    tables.term_indexes: partial(_setting, Kind.INDEX, tables.term_indexes),
    tables.curve_rules: partial(_setting, Kind.CURVE, tables.curve_rules),
    tables.holidays: _holiday,
    tables.meetings: _meeting,
    tables.remembered: _remembered,
    tables.agreements: _agreement,
}
