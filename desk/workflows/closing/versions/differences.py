"""How the marks, the trades and the settings of one version of a close differ from those of another."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from desk.market.market import Market
from desk.market.quotes import Quote
from desk.store.trade_log import Row, TradeLog
from desk.text import counted, listed, shifted
from desk.workflows.closing.record import fixings_of

_SETUP = "the indexes, holidays, meeting dates or curve settings"
# The words before a setting's name, and the attribute of `Setup` that holds those settings.
_SETTINGS = {
    "the index": "definitions",
    "the curve settings of": "rules",
    "the holiday": "holidays",
    "the meeting of": "meeting_edits",
}


class Changed(StrEnum):
    """What a difference is in. The value is the noun by which such differences are counted."""

    QUOTE = "quote"
    PARAMETER = "parameter"
    FIXING = "fixing"
    TRADE = "trade"
    CREDIT = "credit position"
    SETTING = "setting"


class Difference(NamedTuple):
    """One thing that differs. A quote is in its own unit, and a fixing or a parameter in percent. None is absent."""

    kind: Changed
    name: str
    old: float | None = None
    new: float | None = None
    detail: str = ""


class TradesTaken(NamedTuple):
    """Identifies the trades of one version of a close."""

    last_version: int
    left_out: Collection[str] = ()  # trades without a trade date that were booked after the day was closed


def differing(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> list[Any]:
    """Return the keys whose values differ between two mappings, sorted."""
    return sorted(key for key in old.keys() | new.keys() if old.get(key) != new.get(key))


def market_differences(old: Market, new: Market) -> Iterator[Difference]:
    """Yield what differs between two markets of one date, of all that a close freezes."""
    for name in differing(was := old.every_quote, now := new.every_quote):
        before, after = was.get(name), now.get(name)
        old_value, new_value = (each.value if each else None for each in (before, after))
        yield Difference(Changed.QUOTE, name, old_value, new_value, _other_fields(before, after))
    for name in differing(old.parameters, new.parameters):
        yield Difference(
            Changed.PARAMETER, name, _percent(old.parameters.get(name)), _percent(new.parameters.get(name))
        )
    for key in differing(rates := fixings_of(old), new_rates := fixings_of(new)):
        yield Difference(
            Changed.FIXING, f"{key[0]} of {key[1]}", _percent(rates.get(key)), _percent(new_rates.get(key))
        )
    for kind, attribute in _SETTINGS.items():
        one, other = getattr(old.setup, attribute), getattr(new.setup, attribute)
        for key in differing(one, other):
            name = " ".join(map(str, key)) if isinstance(key, tuple) else key
            yield Difference(Changed.SETTING, f"{kind} {name}", detail=_setting(one.get(key), other.get(key)))


def changed_trades(
    log: TradeLog, date: dt.date, old: TradesTaken, new: TradesTaken
) -> dict[str, tuple[Row | None, Row | None]]:
    """Return the old and the new terms of each trade that differs on that date, by id. None is not in the book."""
    ids = log.up_to(new.last_version).touched(old.last_version, date, date) | ({*old.left_out} ^ {*new.left_out})
    was, now = (
        {row["id"]: row for row in log.table(date, ids - {*left_out}, last).traded_by(date).rows()}
        for last, left_out in (old, new)
    )
    return {name: (was.get(name), now.get(name)) for name in differing(was, now)}


def in_brief(found: Sequence[Difference]) -> tuple[str, ...]:
    """Return a phrase for each kind of difference, such as "2 quotes (SOFR 2Y, SOFR 5Y)"."""
    names = {kind: [each.name for each in found if each.kind is kind] for kind in Changed}
    return tuple(
        _SETUP if kind is Changed.SETTING else f"{counted(len(own), kind.value)} ({listed(own, 4)})"
        for kind, own in names.items()
        if own
    )


def _percent(rate: float | None) -> float | None:
    return None if rate is None else shifted(rate, 2)


def _other_fields(old: Quote | None, new: Quote | None) -> str:
    if not (old and new):
        return "added" if new else "removed"
    return _fields({**vars(old), "value": None}, {**vars(new), "value": None})


def _fields(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    def shown(value: object) -> object:
        return "none" if value in (None, "") else value

    return ", ".join(f"{name} {shown(old.get(name))} → {shown(new.get(name))}" for name in differing(old, new))


def _setting(old: object, new: object) -> str:
    """Describe a change to a setting. A holiday or a meeting is True if it is added, and False if it is removed."""
    if isinstance(old, bool) or isinstance(new, bool):
        return "added" if (not old if new is None else new) else "removed"
    return _fields(*(vars(each) if each else {} for each in (old, new)))
