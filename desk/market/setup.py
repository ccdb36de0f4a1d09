"""A book's market settings that hold on every date: its indexes, their curves' rules, holidays and meetings."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from desk.dates.calendars import MARKETS, HolidayKey, calendars_with
from desk.errors import InputError
from desk.market.checks import a_date, decimal_rate, index_name, one_of
from desk.market.indexes import (
    BOND_YIELD,
    RESERVED_NAMES,
    SOFR,
    SWAP_RATE,
    TREASURY,
    YIELD_SERIES,
    Index,
    TermIndex,
    built_in,
)
from desk.market.meetings import MEETING_INDEXES, Meetings
from desk.text import quoted

LOG_LINEAR, LINEAR_ZERO, CUBIC = INTERPOLATIONS = ("log-linear", "linear-zero", "cubic")  # any curve may have these
MEETINGS = "meetings"  # the interpolation of an overnight rate that steps at the Fed's decisions
_MOST_DEFINED = 100  # the pricing kernel packs a curve's number into seven bits


@dataclass(frozen=True)
class CurveRule:
    """How one curve is built, and what stands in for it when it has no quotes."""

    interpolation: str = LOG_LINEAR
    proxy: str = ""  # the curve that the index follows on a date when it has no quotes
    proxy_spread: float = 0.0  # added to the proxy's forward rates, as a decimal
    month_end: bool = False  # whether its quotes end on a month's end when they start on a month's last business day

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        put("interpolation", one_of(self.interpolation, (*INTERPOLATIONS, MEETINGS), "interpolation"))
        put("proxy", index_name(self.proxy, "proxy") if self.proxy else "")
        put("proxy_spread", decimal_rate(self.proxy_spread, "proxy_spread"))
        if not isinstance(self.month_end, bool):
            raise InputError(f"month_end must be True or False, not {quoted(self.month_end)}", "month_end")
        if self.proxy_spread and not self.proxy:
            raise InputError("a proxy spread needs a proxy", "proxy")


USUAL_CURVE = CurveRule()


class Setup:
    """The built-in indexes and calendars, with one book's additions and changes.

    A setup is immutable, so cash flows that were compiled on one stay valid for as long as it is the same object.
    """

    def __init__(
        self,
        definitions: Mapping[str, TermIndex],
        rules: Mapping[str, CurveRule],
        holidays: Mapping[HolidayKey, bool],
        meeting_edits: Mapping[dt.date, bool] | None = None,
    ) -> None:
        """`holidays` has True for each day that the book closes, and False for each usual holiday that it opens.

        `meeting_edits` has True for each decision of the Fed's that the book adds, and False for each that it removes.
        """
        self.definitions, self.rules, self.holidays = (
            dict(sorted(definitions.items())),
            dict(rules),
            dict(sorted(holidays.items())),
        )
        self.calendars = calendars_with(holidays)
        self.meeting_edits = dict(sorted((meeting_edits or {}).items()))
        self.meetings = Meetings(self.meeting_edits, self.calendars["NY"])
        for name in definitions:
            if name in RESERVED_NAMES or name in YIELD_SERIES:
                raise _already_built_in(name)
        if len(definitions) > _MOST_DEFINED:
            raise InputError(f"a book may define up to {_MOST_DEFINED} indexes", "name")
        # A book's own index takes the place of one that a later release has built in under the same name.
        given = {name: index for name, index in built_in(self.calendars).items() if name not in definitions}
        own = {name: definition.on(self.calendars) for name, definition in self.definitions.items()}
        treasury = given.pop(TREASURY)
        self.curves = {**given, **own, TREASURY: treasury}
        self.indexes = {name: index for name, index in self.curves.items() if name != TREASURY}
        self.numbers = {name: number for number, name in enumerate(self.curves)}  # each curve's id in arrays
        for name in rules:
            self._check_proxies(name)
            if self.rule(name).interpolation not in interpolations_of(name):
                which = " and ".join(MEETING_INDEXES)
                raise InputError(f"only {which} step at the Fed's meetings, and {name} does not", "interpolation")
        if self.rule(TREASURY).month_end:
            reason = "bills and bonds have their own maturities"
            raise InputError(f"{TREASURY} takes no month-end rule, because {reason}", "month_end")

    @property
    def parts(self) -> tuple[object, ...]:
        """The book's own settings, in the order of the constructor's arguments."""
        return self.definitions, self.rules, self.holidays, self.meeting_edits

    def is_like(self, other: "Setup") -> bool:
        return self.parts == other.parts

    def is_built_in(self, name: str) -> bool:
        """Return whether the name means a built-in index or curve in this book."""
        return name in self.curves and name not in self.definitions

    def check_definable(self, name: str, *, in_use: bool = True) -> None:
        """Refuse to define a new index under a built-in name. An index that the book already owns may be redefined.

        A name that a release once left free may still be taken, unless the built-in index is `in_use` in the book.
        """
        if self.is_built_in(name) and (in_use or name in RESERVED_NAMES):
            raise _already_built_in(name)

    def index(self, name: str, field: str = "index") -> Index:
        """Return the index of that name, in any letter case. TREASURY is refused, since no leg floats on it."""
        return self.indexes.get(name) or self.indexes[one_of(name, self.indexes, field)]

    def series(self, name: str) -> str:
        """Return the standard spelling of a series that may have fixings: an index, a swap rate or a yield."""
        upper = str(name).strip().upper()
        if match := re.fullmatch(f"({SWAP_RATE}[1-9][0-9]?Y-)(.+)", upper):
            return match[1] + self.index(match[2]).name
        return upper if upper in YIELD_SERIES or upper.startswith(BOND_YIELD) else self.index(name).name

    def curve(self, name: str, field: str = "curve") -> Index:
        """Return the conventions of the curve of that name, in any letter case: an index's curve, or TREASURY."""
        return self.curves.get(name) or self.curves[one_of(name, self.curves, field)]

    def rule(self, curve: str) -> CurveRule:
        """Return a curve's settings. An index that follows another by convention always has a proxy."""
        rule, index = self.rules.get(curve, USUAL_CURVE), self.curves.get(curve)
        return replace(rule, proxy=index.follows) if index and index.follows and not rule.proxy else rule

    def _check_proxies(self, name: str) -> None:
        path = [self.curve(name, "name").name]
        if name in (SOFR, TREASURY) and self.rule(name).proxy:
            raise InputError(f"{name} discounts other trades, so it cannot follow a proxy", "proxy")
        while proxy := self.rule(path[-1]).proxy:
            if proxy in path:
                raise InputError(f"the proxies go round in a circle: {' follows '.join([*path, proxy])}", "proxy")
            path.append(self.curve(proxy, "proxy").name)
            if self.curves[path[-1]].currency != self.curves[path[0]].currency:
                raise InputError(f"{name} cannot follow {proxy}, which is of another currency", "proxy")


def interpolations_of(curve: str) -> tuple[str, ...]:
    return (*INTERPOLATIONS, MEETINGS) if curve in MEETING_INDEXES else INTERPOLATIONS


def _already_built_in(name: str) -> InputError:
    return InputError(f"{name} is built in, and its conventions cannot be changed", "name")


STANDARD = Setup({}, {}, {})  # that of a book with no settings of its own


def holiday_key(calendar: object, date: object) -> tuple[str, dt.date]:
    """Check a calendar and a date that a user wants to close or open, and return them in their standard form."""
    name, day = one_of(calendar, MARKETS, "calendar"), a_date(date, "date")
    MARKETS[name].check(day, "date")
    if day.weekday() > 4:
        raise InputError(f"{day} is a {day:%A}, and weekends are always closed", "date")
    return name, day
