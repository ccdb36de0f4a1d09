"""All that the window shows, worked out together so that its panes never disagree."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from desk.arrays import Floats
from desk.market.market import Market
from desk.market.quotes import FACTOR_KINDS
from desk.pricing.cash_flows import CashFlows, NetFlows
from desk.pricing.curve_views import CurveLines, CurveSampler, marked_date
from desk.pricing.engine import Engine
from desk.risk.bonds import BondFigures
from desk.risk.legs import FraString, Legs
from desk.risk.valuation import Valuation
from desk.trades.table import TradeTable
from desk.workflows.desk import Desk
from desk.workflows.samples import SAMPLES, Sample

_MOST_ITEMISED = 100  # selected trades; beyond this, their flows are netted by date

Detail = CashFlows | NetFlows | FraString | Legs | list[BondFigures]
_DETAILS: dict[str, Callable[[Valuation], Detail]] = {
    "coupons": Valuation.cash_flows,
    "bonds": partial(Valuation.cash_flows, principal=True),
    "fras": Valuation.fra_string,
    "legs": Valuation.legs,
    "yields": Valuation.bonds,
}


@dataclass(frozen=True)
class View:
    """The user's choices that a snapshot depends on."""

    method: str = "analytic"
    selected: tuple[str, ...] = ()
    detail: str = "coupons"  # of the selection: a key of `_DETAILS`, or ladder


@dataclass(frozen=True)
class Mark:
    """A quote's place on the plot."""

    line: str  # forward, zero or par
    years: float
    rate: float


@dataclass(frozen=True)
class CurvePlot:
    now: CurveLines
    before: CurveLines | None  # None until there is an edit
    marks: tuple[Mark, ...]

    @property
    def stops(self) -> Floats:
        """The years at which the crosshair stops: spot, and wherever there is a par rate to read."""
        years, has_par = self.now.years, np.isfinite(self.now.par)
        return np.union1d(years[:1], years[has_par]) if has_par.any() else years


@dataclass(frozen=True)
class Snapshot:
    path: Path
    sample: Sample | None
    dates: tuple[dt.date, ...]  # those with quotes
    market: Market
    before: Market  # before the edits
    trades: TradeTable  # those that count on the date
    later_trades: int
    valuation: Valuation
    pv_change: float | None  # what the edits did to these trades; None if they cannot be valued both ways
    plots: Mapping[str, CurvePlot]
    selection: Valuation | None
    view: View
    detail: Detail | None  # None if the selection is too large for it
    undo: str  # what it would take back, if anything
    redo: str

    @property
    def date(self) -> dt.date:
        return self.market.date


class Snapshots:
    """Takes a Desk's snapshots, and remembers each date's market as it was before the edits."""

    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self._session = desk._session
        self._befores: dict[dt.date, Market] = {}
        self._started_empty: set[dt.date] = set()
        self._before: Engine | None = None
        self._taken: Engine | None = None
        self._samplers: dict[str, CurveSampler] = {}
        self._sampled: object = None
        self._before_lines: dict[str, CurveLines] = {}

    def catch_up(self) -> None:
        """Take in what other programs have saved."""
        self._session.refresh()

    def moved_on(self) -> bool:
        """Whether the book has changed since the last snapshot was tried."""
        return self._session.engine is not self._taken

    def measure_from_now(self) -> None:
        market = self._session.engine.market
        self._befores[market.date], self._before = market, None

    def note_market(self) -> None:
        """Call this between arriving at a date and editing it."""
        market = self._session.engine.market
        before = self._befores.get(market.date)
        if not (before or market).quotes:
            self._started_empty.add(market.date)
        # While a market is being typed in from nothing, adding to it is no change, until a price is edited.
        if before is None or (market.date in self._started_empty and before.quotes.keys() != market.quotes.keys()):
            self.measure_from_now()
        elif before.quotes != market.quotes:
            self._started_empty.discard(market.date)

    def take(self, view: View) -> Snapshot:
        session, engine = self._session, self._session.engine
        self._taken = engine
        valuation, before = Valuation(engine, view.method), self._engine_before()
        # Worked out here, on the worker's thread, and not when a pane first asks.
        _ = (
            valuation.quotes,
            valuation.problems,
            valuation.warnings,
            valuation.trades.par_rate,
            valuation.trades.accrued,
            valuation.trades.parallel_delta,
            valuation.stand_ins,
        )
        selected = set(view.selected).intersection(engine.trades.id.tolist()) if view.selected else None
        selection = valuation.only(selected) if selected else None
        detail = None
        if selection and view.detail in _DETAILS:
            if len(selection.trades) <= _MOST_ITEMISED:
                detail = _DETAILS[view.detail](selection)
            elif view.detail == "coupons":
                detail = selection.net_flows()
        return Snapshot(
            path=session.book.path,
            sample=SAMPLES.get(session.sample or ""),
            dates=tuple(session.dates),
            market=engine.market,
            before=before.market,
            trades=engine.trades,
            later_trades=len(session.trades) - len(engine.trades),
            valuation=valuation,
            pv_change=_pv(engine) - _pv(before) if np.array_equal(engine.pricer.valued, before.pricer.valued) else None,
            plots={curve: self._plot(curve, valuation, engine, before) for curve in engine.curves.nodes.dates},
            selection=selection,
            view=view,
            detail=detail,
            undo=session.history.undo[-1].label if session.history.undo else "",
            redo=session.history.redo[-1].label if session.history.redo else "",
        )

    def _engine_before(self) -> Engine:
        """Today's trades, fixings and setup on the old quotes, so that the difference is the edits' alone."""
        self.note_market()
        engine = self._session.engine
        if self._before is None or self._before.pricer.book is not engine.pricer.book:
            self._before = engine.on(
                replace(self._befores[engine.market.date], fixings=engine.market.fixings, setup=engine.market.setup)
            )
            self._before_lines = {}
        return self._before

    def _plot(self, curve: str, valuation: Valuation, engine: Engine, before: Engine) -> CurvePlot:
        market, pillars = engine.market, engine.calibration.used
        if self._sampled is not engine.calibration:
            self._sampled, self._before_lines = engine.calibration, {}
            self._samplers = {name: CurveSampler(name, pillars, market) for name in engine.curves.nodes.dates}
        sampler = self._samplers[curve]
        now, old = sampler.lines(engine.curves), None
        edited = (market.quotes, market.parameters) != (before.market.quotes, before.market.parameters)
        if edited and curve in before.curves.nodes.dates:
            old = self._before_lines[curve] = self._before_lines.get(curve) or sampler.lines(before.curves)
        rows, marks = {row.quote.name: row for row in valuation.quotes}, []
        for pillar in pillars:
            if pillar.curve == curve:
                years, row = max((marked_date(pillar) - market.date).days, 0) / 365, rows[pillar.name]
                line = (
                    "forward"
                    if pillar.kind in ("deposit", "future")
                    else "zero"
                    if pillar.kind in FACTOR_KINDS
                    else "par"
                )
                rate = (
                    row.forward if line == "forward" else row.quote.value / 100 if pillar.kind == "swap" else row.rate
                )
                # A quote in another convention than its line's, such as a basis spread, is marked on the line.
                if rate is None:
                    rate = float(getattr(now, line)[np.abs(now.years - years).argmin()])
                marks += [Mark(line, years, rate)] * bool(np.isfinite(rate))
        return CurvePlot(now, old, tuple(marks))


def _pv(engine: Engine) -> float:
    return float((engine.pricer.weights * engine.pricer.worth(engine.curves).values).sum())
