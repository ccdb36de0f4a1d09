"""The curves as the window plots them."""

from dataclasses import dataclass

import numpy as np

from desk.arrays import Floats
from desk.market.quotes import FACTOR_KINDS, PERIOD_KINDS
from desk.pricing.bootstrap.roll_forward import filled_from, rolled
from desk.pricing.curve_views import CurveLines, CurveSampler, marked_date
from desk.pricing.engine import Engine
from desk.pricing.front_notes import front_note
from desk.pricing.overnight_line import OvernightLine, jump_days, overnight_line
from desk.risk.pnl.baseline import Baseline
from desk.risk.valuation import Valuation

OVERNIGHT = "overnight"
_LONG_PERIOD = 80  # days; a quote that compounds for this long lies visibly above the overnight rates


@dataclass(frozen=True)
class Mark:
    """A quote's point on one of the plot's lines. The rate is a decimal."""

    line: str  # forward, zero, par or overnight
    years: float
    rate: float


@dataclass(frozen=True)
class CurvePlot:
    """One curve's lines as they are now and as they were, with its quotes' marks."""

    now: CurveLines
    before: CurveLines | None  # None if nothing has changed
    marks: tuple[Mark, ...]
    bases: tuple[str, ...]  # the curves that it is a spread over
    overnight: OvernightLine | None = None  # only for a curve with steps or turns
    jumps: tuple[int, ...] = ()  # the days to each of those
    note: str = ""  # how far it steps

    @property
    def stops(self) -> Floats:
        """The years at which the crosshair stops: spot, each step and turn, and wherever there is a par rate."""
        years, has_par = self.now.years, np.isfinite(self.now.par)
        return np.union1d([years[0], *np.divide(self.jumps, 365)], years[has_par]) if has_par.any() else years


class Plotter:
    """Makes the curve plots, and caches whatever stays valid from one edit to the next."""

    def __init__(self) -> None:
        self._samplers: dict[str, CurveSampler] = {}
        self._sampled: object = None
        self._before_lines: dict[str, tuple[object, CurveLines]] = {}

    def plot(self, curve: str, valuation: Valuation, engine: Engine, before: Engine | Baseline) -> CurvePlot:
        """Return a curve's plot. `before` is what it is compared with: the market before the edits, or a close."""
        market, pillars = engine.market, engine.calibration.used
        if self._sampled is not engine.calibration:
            self._sampled, self._before_lines = engine.calibration, {}
            self._samplers = {
                name: CurveSampler(name, pillars, market, jump_days(engine.curves.nodes, name))
                for name in engine.curves.nodes.dates
            }
        sampler = self._samplers[curve]
        now, old = sampler.lines(engine.curves), None
        edited = (market.quotes, market.parameters) != (before.market.quotes, before.market.parameters)
        if (edited or before.market.date != market.date) and curve in before.curves.nodes.dates:
            if self._before_lines.get(curve, (None,))[0] is not before:
                # Roll a close's curves to today, so that each date keeps the forward rate that it had.
                curves = (
                    filled_from(rolled(before.curves, market.date), engine.curves)
                    if isinstance(before, Baseline)
                    else before.curves
                )
                self._before_lines[curve] = before, sampler.lines(curves)
            old = self._before_lines[curve][1]
        rows, marks = {row.quote.name: row for row in valuation.quotes}, []
        for pillar in pillars:
            if pillar.curve == curve:
                years, row = max((marked_date(pillar) - market.date).days, 0) / 365, rows[pillar.name]
                line = (
                    OVERNIGHT
                    if pillar.front and pillar.kind in PERIOD_KINDS and (pillar.end - pillar.start).days < _LONG_PERIOD
                    else "forward"
                    if pillar.kind in PERIOD_KINDS
                    else "zero"
                    if pillar.kind in FACTOR_KINDS
                    else "par"
                )
                rate = (
                    row.forward
                    if line in ("forward", OVERNIGHT)
                    else row.quote.value / 100
                    if pillar.kind == "swap"
                    else row.rate
                )
                # A quote in another convention than its line's, such as a basis spread, is marked on the line.
                if line == OVERNIGHT:  # it is the mean of the nights in its period, so it is marked in their middle
                    years = (years + (pillar.end - market.date).days / 365) / 2
                if rate is None:
                    rate = float(
                        getattr(now, "forward" if line == OVERNIGHT else line)[np.abs(now.years - years).argmin()]
                    )
                if np.isfinite(rate):
                    marks.append(Mark(line, years, rate))
        nodes, overnight = engine.curves.nodes, overnight_line(engine.curves, curve)
        bases, jumps = tuple(nodes.named_bases(curve)), tuple(jump_days(nodes, curve))
        return CurvePlot(now, old, tuple(marks), bases, overnight, jumps, front_note(engine, curve))
