"""The daily risk report's figures, and the JSON in which a close stores them."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from desk.risk.history.stored_dates import grouped
from desk.risk.history.var import Simulation, Tail, tail_of, worst_days
from desk.risk.limits import Usage

CONFIDENCE, DAYS = 0.99, 500  # of the report's VaR, and so of a limit on VaR
TEN_DAY_SCALE = math.sqrt(10)


@dataclass(frozen=True)
class ReportedVar:
    """The historical VaR and expected shortfall of the daily risk report, with the hedges that are held.

    Attributes:
        confidence: The confidence level, as a decimal.
        one_day: The one-day `var` and `shortfall`, as positive numbers of dollars for a loss.
        ten_day: The one-day figures times the square root of 10.
        days: The number of daily moves that were used.
        first, last: The dates on which the first and the last of those moves ended.
        var_date: The date of the move whose loss is the VaR.
        approximated: The number of slow options that entered by their delta, gamma and vega.
        warnings: Reasons to distrust the figures, as text. They name the steps between dates that were left out.
    """

    confidence: float
    one_day: Tail
    ten_day: Tail
    days: int
    first: dt.date
    last: dt.date
    var_date: dt.date
    approximated: int
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class PortfolioRisk:
    """One portfolio's part of the daily risk report. A figure that could not be worked out is None.

    Attributes:
        portfolio: Its name, or "" for the trades that are in none.
        one_day, ten_day: Its contributions to the `var` and the `shortfall`, which add up to the book's. They are its
            loss on the move that sets the book's VaR, and its mean loss over the moves in the book's tail.
        var_alone: Its own one-day VaR on the same moves. These do not add up.
        gamma, vega: As for the whole report.
    """

    portfolio: str
    one_day: Tail | None
    ten_day: Tail | None
    var_alone: float | None
    gamma: float | None
    vega: Mapping[str, float]


@dataclass(frozen=True)
class StressResult:
    """The gain in one stress scenario, with the hedges that are held.

    Attributes:
        name, shifts: The scenario's name, and its shifts as text.
        gain: The gain in dollars, or None if there is an error.
        by_portfolio: The gain of each portfolio, by name.
        error: The reason that the scenario could not be valued, or "".
    """

    name: str
    shifts: str
    gain: float | None = None
    by_portfolio: Mapping[str, float] = field(default_factory=dict)
    error: str = ""


@dataclass(frozen=True)
class RiskReport:
    """The daily risk report. Amounts are dollars to the desk.

    Attributes:
        date: The market date.
        var: The VaR and expected shortfall, or None if `why_no_var` gives a reason. Its `one_day` and `ten_day` each
            have a `var` and a `shortfall`, which are positive for a loss. It also has the `confidence`, the number of
            `days` used, the number of slow options that were `approximated`, and any `warnings`.
        why_no_var: The reason that there is no VaR, such as too little history, or "".
        portfolios: A row for each portfolio.
        stresses: A row for each standard and saved scenario.
        worst_stress: The row with the least gain, or None if no scenario could be valued.
        gamma: The change in the parallel delta, in dollars a basis point, for a parallel rise of 1 bp.
        vega: The total vega by its unit, "$/bp" or "$/point". A unit in which there is no risk is left out.
        skew, curvature: The totals of those risks, by unit as `vega` is. They are None on a market without a smile.
        theta: The gain from one calendar day's time decay. It is None for a book without options.
        limits: The use of every limit: the book's, each portfolio's, and each counterparty's credit limit.
        problems: The reasons that any other part could not be worked out, as text.
    """

    date: dt.date
    var: ReportedVar | None = None
    why_no_var: str = ""
    portfolios: tuple[PortfolioRisk, ...] = ()
    stresses: tuple[StressResult, ...] = ()
    gamma: float | None = None
    vega: Mapping[str, float] | None = None
    limits: tuple[Usage, ...] = ()
    problems: tuple[str, ...] = ()
    skew: Mapping[str, float] | None = None
    curvature: Mapping[str, float] | None = None
    theta: float | None = None

    @property
    def worst_stress(self) -> StressResult | None:
        """The scenario with the least gain, or None if none could be valued."""
        valued = [each for each in self.stresses if each.gain is not None]
        return min(valued, key=lambda each: each.gain or 0.0, default=None)


def over_ten_days(one_day: Tail) -> Tail:
    return Tail(one_day.var * TEN_DAY_SCALE, one_day.shortfall * TEN_DAY_SCALE)


def reported_var(found: Simulation, approximated: int) -> ReportedVar:
    """Return the VaR of the simulation's first holding."""
    tail, dates = tail_of(found.gains[0], CONFIDENCE), found.date.tolist()
    warnings = (*(f"left out, {gap}" for gap in grouped(found.gaps)), *found.warnings)
    span = len(dates), dates[0], dates[-1], dates[_tail_days(found)[-1]]
    return ReportedVar(CONFIDENCE, tail, over_ten_days(tail), *span, approximated, warnings)


def contributions(found: Simulation) -> list[Tail]:
    """Return what each holding after the first contributes to the first's VaR and expected shortfall."""
    losses = 0.0 - found.gains[1:, _tail_days(found)]
    return [Tail(float(each[-1]), float(each.mean())) for each in losses]


def _tail_days(found: Simulation) -> Sequence[int]:
    """Return the positions of the moves in the first holding's tail, worst first."""
    return list(np.argsort(found.gains[0], kind="stable")[: worst_days(len(found.date), CONFIDENCE)].tolist())


def report_record(report: RiskReport) -> dict[str, Any]:
    """Return the report as plain data. Its keys are stored in closes, so they can never change."""
    return asdict(report)


def report_in(record: Mapping[str, Any]) -> RiskReport:
    """Return the report that `report_record` made this from, whether or not it has been through JSON."""

    def typed(row: Mapping[str, Any]) -> dict[str, Any]:
        tails = {key: row[key] and Tail(**row[key]) for key in row.keys() & {"one_day", "ten_day"}}
        dated = row.keys() & {"date", "first", "last", "var_date"}
        texts = {key: tuple(row[key]) for key in row.keys() & {"warnings", "problems"}}
        return {**row, **tails, **{key: dt.date.fromisoformat(str(row[key])) for key in dated}, **texts}

    parts: dict[str, Any] = {
        "var": record["var"] and ReportedVar(**typed(record["var"])),
        "portfolios": tuple(PortfolioRisk(**typed(each)) for each in record["portfolios"]),
        "stresses": tuple(StressResult(**each) for each in record["stresses"]),
        "limits": tuple(Usage(**each) for each in record["limits"]),
    }
    return RiskReport(**(typed(record) | parts))
