"""Build the edits to a book's indexes, curve settings, holidays and meetings, which apply to every date."""

from collections.abc import Callable, Collection
from dataclasses import replace

from desk.errors import InputError
from desk.market.indexes import TermIndex
from desk.market.market import Market, MarketEdit
from desk.market.meetings import SCHEDULED, decision_date, edit_for
from desk.market.setup import USUAL_CURVE, holiday_key
from desk.text import quoted
from desk.workflows.open_book.session import Step


def define_index(market: Market, definition: TermIndex, users_of: Callable[[str], Collection[str]]) -> Step:
    """`users_of` gives the kinds of record that the book has on an index."""
    if not isinstance(definition, TermIndex):
        raise InputError(f"an index is defined by a TermIndex, not by {quoted(definition)}")
    market.setup.check_definable(definition.name, in_use=bool(users_of(definition.name)))
    return Step(f"define {definition.name}", MarketEdit(definitions={definition.name: definition}))


def remove_index(market: Market, name: str) -> Step:
    name = market.setup.curve(name, "name").name
    if market.setup.is_built_in(name):
        raise InputError(f"{name} is built in, and cannot be removed", "name")
    if followers := [each for each, rule in market.setup.rules.items() if rule.proxy == name]:
        raise InputError(f"{name} cannot be removed while it is the proxy of {', '.join(followers)}", "name")
    return Step(f"remove {name}", MarketEdit(definitions={name: None}, rules={name: None}))


def set_curve(
    market: Market,
    name: str,
    interpolation: str | None,
    proxy: str | None,
    proxy_spread: float | None,
    month_end: bool | None,
) -> Step:
    """Return the step that changes a curve's settings.

    An argument of None leaves that setting as it is. A new proxy has no spread unless one is given.
    """
    name = market.setup.curve(name).name
    rule = market.setup.rule(name)
    if proxy is not None and proxy.strip().upper() != rule.proxy:
        rule = replace(rule, proxy=proxy, proxy_spread=0.0)
    if proxy_spread is not None:
        rule = replace(rule, proxy_spread=proxy_spread)
    if interpolation is not None:
        rule = replace(rule, interpolation=interpolation)
    if month_end is not None:
        rule = replace(rule, month_end=month_end)
    return Step(f"change the {name} curve's settings", MarketEdit(rules={name: None if rule == USUAL_CURVE else rule}))


def set_holiday(calendar: object, date: object, *, closed: bool | None) -> Step:
    """Return the step that closes or opens a day on a calendar. `closed=None` restores the calendar's own rule."""
    if not isinstance(closed, bool | None):
        raise InputError(f"closed must be True, False or None, not {quoted(closed)}", "closed")
    key = holiday_key(calendar, date)
    verb = "restore" if closed is None else "close" if closed else "open"
    return Step(f"{verb} {key[1]} on the {key[0]} calendar", MarketEdit(holidays={key: closed}))


def set_meeting(market: Market, date: object, *, held: bool | None) -> Step:
    """Return the step that adds or removes one of the Fed's decisions. `held=None` restores the shipped dates there."""
    if not isinstance(held, bool | None):
        raise InputError(f"held must be True, False or None, not {quoted(held)}", "held")
    day = decision_date(date)
    if held is False and day not in SCHEDULED and day not in market.setup.meetings.decisions:
        raise InputError(f"no decision is known on {day}, so there is none to remove", "date")
    verb = "restore" if held is None else "add" if held else "remove"
    return Step(f"{verb} the Fed decision of {day}", MarketEdit(meetings={day: edit_for(day, held)}))
