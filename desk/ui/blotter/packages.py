"""The blotter's packages: each has one row for its totals, with its legs beneath it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Floats, Ints, Texts, groups
from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.risk.leg_measures import Measure, Measured, MeasureSet, dealt_yield
from desk.risk.levels import BP, PER_MEASURE
from desk.text import counted, figure, with_unit
from desk.trades.futures import BondFuture
from desk.trades.products import Trait
from desk.trades.securities import Bond
from desk.trades.strategies import strategy_of
from desk.trades.table import TradeTable, trade_of
from desk.ui.widgets.table_model import BLANK, Cell
from desk.workflows.entry.packages.shapes import Shape, shape_of


class Group(NamedTuple):
    """The trades that one row of subtotals stands for."""

    name: str
    rows: Ints  # the trades' positions
    is_package: bool = False


def with_packages(order: Ints, codes: Ints, packaged: Bools, packages: Texts, found: list[Group]) -> Ints:
    """Return the trades in `order` as lines, with each package's row and legs where its first leg stood.

    `codes` numbers each trade's package. The packages are added to `found`, and the line of the nth group is -1 - n.
    """
    places = np.flatnonzero(packaged[order])
    if not len(places):
        return order
    _, first, which, counts = np.unique(codes[order[places]], True, True, True)
    leader = np.arange(len(order))
    leader[places] = places[first][which]
    moved = np.argsort(leader, kind="stable")
    order, starts = order[moved], np.searchsorted(leader[moved], places[first])
    lines = -1 - len(found) - np.arange(len(starts))
    found += [
        Group(packages[order[start]], order[start : start + count], is_package=True)
        for start, count in zip(starts.tolist(), counts.tolist(), strict=True)
    ]
    return np.insert(order, starts, lines)


def package_names(trades: TradeTable) -> Texts:
    """Return the name of each trade's package, such as "2s10s switch", or an empty string."""
    if not len(packaged := np.flatnonzero(~trades.is_blank("package"))):
        return trades.package
    names, rows = np.full(len(trades), "", object), trades.take(packaged).rows()
    for _, legs in groups(trades.package[packaged]):
        own = [rows[at] for at in legs]
        if shape := shape_of(own) or strategy_of(own):
            names[packaged[legs]] = shape.name
    return names


class _Treasury(NamedTuple):
    """The Treasury leg of a spreadover or an invoice spread."""

    dealt_yield: float
    measure: MeasureSet  # gives its yield on the market


class PackageRow:
    """What a package's row says besides its totals."""

    def __init__(self, group: Group, trades: TradeTable, book: TradeTable) -> None:
        """`trades` are those of the blotter, and `book` is every trade, whatever the window's filters."""
        self._rows, self._legs = np.sort(group.rows), trades.take(np.sort(group.rows))
        self._every = int((book.package == group.name).sum())
        self._id = group.name
        self._compiled: tuple[object, _Treasury | None] | None = None  # with the calibration that it suits
        self._shape: Shape | None = shape_of(self._legs.rows()) if len(self._rows) == self._every else None
        self._strategy = strategy_of(self._legs.rows()) if len(self._rows) == self._every else None

    @property
    def rows(self) -> Ints:
        """The legs' positions, in the order in which they were booked."""
        return self._rows

    @property
    def label(self) -> str:
        """Its id, and what it is. If a filter or a group leaves out some legs, it says so, as the totals do too."""
        if len(self._rows) < self._every:
            return f"{self._id}, {len(self._rows)} of its {self._every} legs"
        if (self._legs.status != "").all():
            return f"{self._id}, ended"
        known = self._shape or self._strategy
        return f"{self._id}, {known.name if known else counted(self._every, 'leg')}"

    def cells(self, par_rates: Floats, engine: Engine) -> dict[str, Cell]:
        """Return its side, and the cells that are not sums over its legs.

        These are an option strategy's size, and the dealt level and the level now of a switch, a fly or a spread over
        a Treasury.
        """
        legs, shape = self._legs, self._shape
        if self._strategy and (legs.status == "").all():
            side = {"side": Cell(self._strategy.side.capitalize())}
            if legs.has(Trait.LISTED).all():
                return side | {"notional": BLANK, "accrued": BLANK}
            return side | {"notional": Cell(figure(self._strategy.size, 0))}
        if not shape or (legs.status != "").any():
            return {}
        cells = {"side": Cell(legs.side[shape.movers[0]].capitalize())}
        if legs.is_future.all():  # futures have neither
            cells |= {"notional": BLANK, "accrued": BLANK}
        measures: dict[str, Floats] = {}
        if legs.has(Trait.QUOTED_BY_RATE).all():
            measures = {"rate": legs.rate, "par_rate": par_rates}
        elif legs.type[0] == "swap" and (treasury := self._treasury(engine)):
            dealt, now = treasury.dealt_yield, treasury.measure.on(engine).values[0]
            measures = {"rate": np.array([legs.rate[0], dealt]), "par_rate": np.array([par_rates[0], now])}
        for key, rates in measures.items():
            if np.isfinite(level := float(np.dot(shape.weights, rates))):
                cells[key] = Cell(with_unit(figure(PER_MEASURE[BP] * level, 2), "bp"))
        return cells

    def _treasury(self, engine: Engine) -> _Treasury | None:
        """Return the second leg's yields, if it is a bond or a Treasury future that is still held."""
        market = engine.market
        if not self._compiled or self._compiled[0] is not engine.calibration:
            trade, found = trade_of(self._legs.rows()[1]), None
            terms, dealt = trade.terms, trade.trade_date or market.date
            if isinstance(terms, Bond | BondFuture) and terms.last_day > market.date:
                with suppress(InputError):  # a bond on the eve of its maturity can no longer be bought
                    measure = Measure.YIELD if isinstance(terms, Bond) else Measure.INVOICE_YIELD
                    now = MeasureSet([Measured.of(terms, measure, market)], market)
                    found = _Treasury(dealt_yield(terms, dealt, market), now)
            self._compiled = engine.calibration, found
        return self._compiled[1]
