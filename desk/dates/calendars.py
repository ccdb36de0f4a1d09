"""Business-day calendars."""

import datetime as dt
from collections.abc import Callable, Mapping
from functools import cache, cached_property, lru_cache
from typing import Literal

import numpy as np

from desk.arrays import Bools, Dates, Ints, as_dates, days_between
from desk.errors import InputError

Roll = Literal["following", "modifiedfollowing", "preceding", "modifiedpreceding"]
HolidayKey = tuple[str, dt.date]  # calendar and date
_Changes = frozenset[tuple[HolidayKey, bool]]  # True closes a day, and False opens it

# Holidays are known a little beyond the years that users may enter, for fixings and forwards that reach outside.
_YEARS = range(1986, 2101)
_KNOWN_DAYS = np.arange(f"{_YEARS.start}-01-01", f"{_YEARS.stop}-01-01", dtype="datetime64[D]")
FIRST_YEAR = 1987
LAST_YEAR = 2098


class Calendar:
    """The days on which a market is open. Holidays are worked out on first use."""

    def __init__(
        self,
        name: str,
        holidays: Callable[[], set[dt.date]],
        *,
        weekmask: str = "1111100",
        first_year: int = FIRST_YEAR,
        changes: _Changes = frozenset(),
    ) -> None:
        """`changes` are the book's changes to the holidays, if this calendar was made for them."""
        self._changes = changes
        self.name = name
        self.first_year = first_year
        self.holidays = cache(holidays)
        self._weekmask = weekmask
        self._tables: dict[tuple[int, Roll], Dates] = {}

    def __reduce__(self) -> tuple[object, ...]:
        """Another process is sent the name and the book's changes, and works the holidays out for itself."""
        return _calendar_named, (self.name, self._changes)

    @cached_property
    def _days(self) -> np.busdaycalendar:
        return np.busdaycalendar(self._weekmask, as_dates(sorted(self.holidays())))

    @cached_property
    def open_days(self) -> Dates:
        return _KNOWN_DAYS[self.is_open(_KNOWN_DAYS)]

    @cached_property
    def _open_days_before(self) -> Ints:
        return np.searchsorted(self.open_days, np.append(_KNOWN_DAYS, _KNOWN_DAYS[-1] + 1))

    def count_before(self, dates: Dates) -> Ints:
        """Return how many of `open_days` come before each date. A table is quicker than searching for them."""
        return self._open_days_before.take(days_between(_KNOWN_DAYS[0], dates), mode="clip")

    def check(self, date: dt.date, field: str) -> None:
        """Refuse a date whose holidays are not known."""
        if not self.first_year <= date.year <= LAST_YEAR:
            raise InputError(
                f"{field.replace('_', ' ')} {date} is outside the calendar's years, {self.first_year} to {LAST_YEAR}",
                field,
            )

    def is_open(self, dates: Dates) -> Bools:
        return np.is_busday(dates, busdaycal=self._days)

    def adjust(self, dates: Dates, roll: Roll = "modifiedfollowing") -> Dates:
        """Move each date that is not a business day to one, by a business-day convention."""
        return self._offset(dates, 0, roll)

    def advance(self, dates: Dates, days: int) -> Dates:
        """Move by so many business days, or back if negative. From a holiday, the first business day counts as one."""
        return self._offset(dates, days, "preceding" if days > 0 else "following")

    def month_end(self, dates: Dates) -> Dates:
        """Return the last business day of each date's month."""
        return self.adjust(as_dates(dates.astype("datetime64[M]") + 1) - 1, "preceding")

    def _offset(self, dates: Dates, days: int, roll: Roll) -> Dates:
        """Look the dates up in a table of every known day, which is built once for each offset and roll."""
        if (days, roll) not in self._tables:
            self._tables[days, roll] = as_dates(np.busday_offset(_KNOWN_DAYS, days, roll, busdaycal=self._days))
        places = days_between(_KNOWN_DAYS[0], dates)
        if places.size and not 0 <= places.min() <= places.max() < len(_KNOWN_DAYS):
            raise InputError(f"a date falls outside the calendar's years, {self.first_year} to {LAST_YEAR}")
        return as_dates(self._tables[days, roll][places])


def _exchange(code: str) -> set[dt.date]:
    import holidays

    return set(holidays.financial_holidays(code, years=_YEARS))


def _new_york() -> set[dt.date]:
    import holidays

    # The library's Federal Reserve calendar starts in 1999. A Sunday holiday moves to Monday,
    # and a Saturday one is not observed.
    early = holidays.country_holidays("US", years=range(_YEARS[0], 1999), observed=False, categories="government")
    return _exchange("USNY") | {day + dt.timedelta(day.weekday() == 6) for day in early}


def _london() -> set[dt.date]:
    import holidays

    # The library's London calendar starts in 2000.
    return _exchange("XLON") | set(holidays.country_holidays("GB", subdiv="ENG", years=range(_YEARS[0], 2000)))


def _sofr() -> set[dt.date]:
    from dateutil.easter import easter

    # The bond market opens on some Good Fridays, but SOFR is never published for one.
    return _exchange("USGS") | {easter(year) - dt.timedelta(2) for year in _YEARS}


NEW_YORK = Calendar("NY", _new_york)
LONDON = Calendar("LON", _london)
NEW_YORK_AND_LONDON = Calendar("NY+LON", lambda: NEW_YORK.holidays() | LONDON.holidays())
SOFR = Calendar("SOFR", _sofr, first_year=1997)
TARGET = Calendar("TARGET", lambda: _exchange("ECB"), first_year=2000)
EVERY_DAY = Calendar("none", set, weekmask="1111111")

# The calendars that a trade may accrue and pay on.
CALENDARS = {calendar.name: calendar for calendar in (NEW_YORK_AND_LONDON, NEW_YORK, SOFR, TARGET, EVERY_DAY)}
# The calendars whose holidays a book may change. NY+LON follows the changes to its two parts.
MARKETS = {calendar.name: calendar for calendar in (NEW_YORK, LONDON, SOFR)}


def check_year(date: dt.date, field: str) -> None:
    """Refuse a date that is outside the years of every calendar."""
    EVERY_DAY.check(date, field)


def calendars_with(closed: Mapping[HolidayKey, bool]) -> dict[str, Calendar]:
    """Return every calendar by name, with a book's changes: True closes a day, and False opens it."""
    return dict(_calendars_with(frozenset(closed.items())))


def _calendar_named(name: str, closed: _Changes) -> Calendar:
    return (MARKETS | _calendars_with(closed))[name]


@lru_cache(8)  # a book's changes are read again with every market, and a new calendar has to build its tables again
def _calendars_with(closed: _Changes) -> dict[str, Calendar]:
    def changed(calendar: Calendar) -> Calendar:
        days = {date: shut for (name, date), shut in closed if name == calendar.name}
        if not days:
            return calendar
        holidays = {day for day in calendar.holidays() | days.keys() if days.get(day, True)}
        return Calendar(calendar.name, lambda: holidays, first_year=calendar.first_year, changes=closed)

    own = {name: changed(calendar) for name, calendar in MARKETS.items()}
    if (own["NY"], own["LON"]) != (NEW_YORK, LONDON):
        own["NY+LON"] = Calendar("NY+LON", lambda: own["NY"].holidays() | own["LON"].holidays(), changes=closed)
    return CALENDARS | own
