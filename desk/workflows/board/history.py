"""A row's level on each of the book's stored dates."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from desk.errors import InputError
from desk.market.bond_futures import Deliverable
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.progress import Progress
from desk.risk.history.stored_dates import CurveHistory
from desk.risk.levels import Level, mark_of
from desk.workflows.board.reading import level_then
from desk.workflows.open_book.names import Names


@dataclass(frozen=True)
class PastLevel:
    """A row's level on one stored date.

    Attributes:
        date: The date.
        level, unit: The level, or None if the date has none, and its unit: "percent", "bp" or "price".
        extrapolated: Whether the level runs beyond a curve's last quote.
        problem: Why the date has no level, or "".
    """

    date: dt.date
    level: float | None
    unit: str
    extrapolated: bool = False
    problem: str = ""


class RowHistory:
    """The history of one line. Each date's level is kept for as long as that date's curves are unchanged."""

    def __init__(self, line: str, baskets: Sequence[Deliverable], fits: CurveHistory) -> None:
        self._line, self._fits = line, fits
        self._known: dict[dt.date, tuple[Engine, PastLevel]] = {}
        self._baskets: dict[tuple[dt.date, str], list[Deliverable]] = {}  # in date order
        for bond in sorted(baskets, key=lambda each: each.date):
            self._baskets.setdefault((bond.date, bond.contract), []).append(bond)

    def levels(self, markets: Sequence[Market], today: Level, names: Names, progress: Progress) -> list[PastLevel]:
        """Return what the line meant on each date, on that date's curves. Any thread may call this."""
        found = []
        for engine in self._fits.of(markets, progress):
            known = self._known.get(date := engine.market.date)
            if not known or known[0] is not engine:
                self._known[date] = known = engine, self._level_on(engine, today, names)
            found.append(known[1])
        return found

    def _level_on(self, engine: Engine, today: Level, names: Names) -> PastLevel:
        date = engine.market.date
        engine = replace(engine, market=replace(engine.market, baskets=self._baskets_on(date)))
        try:
            mark = mark_of(level_then(self._line, today, engine, names), engine, None)
        except InputError as error:
            return PastLevel(date, None, today.unit, problem=str(error))
        return PastLevel(date, mark.level, today.unit, mark.extrapolated, mark.problem)

    def _baskets_on(self, date: dt.date) -> Mapping[str, Sequence[Deliverable]]:
        """Return each contract's latest basket on or before the date."""
        return {code: bonds for (day, code), bonds in self._baskets.items() if day <= date}
