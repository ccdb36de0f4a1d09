"""Snapshots: everything that the window shows, worked out together so that its panes never disagree."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from desk.internals import internals
from desk.market.market import Market
from desk.pricing.cautions import stale_curves
from desk.pricing.estimates import EstimatesUsed, estimates_used
from desk.pricing.front_notes import held_trades
from desk.pricing.missing_data import Cause
from desk.pricing.valued_flows import CashFlows, NetFlows
from desk.progress import Progress
from desk.risk.analytics.bonds import BondFigures
from desk.risk.analytics.futures import FuturesRow
from desk.risk.analytics.legs import FraString, Legs
from desk.risk.levels import Level, Mark
from desk.risk.limits import Usage
from desk.risk.par_buckets import ParBuckets
from desk.risk.sensitivities.vega import vega_unit
from desk.risk.valuation import Problem, Valuation
from desk.store.access.roles import Role
from desk.store.address import Address
from desk.store.audit.events import AuditEvent
from desk.trades.table import TradeTable
from desk.workflows.board.rows import Board
from desk.workflows.board.standard import Section
from desk.workflows.open_book.names import Names
from desk.workflows.open_book.scratch import Scratch
from desk.workflows.risk.kit import Risk
from desk.workflows.samples.books import Sample
from desk.workflows.screen.curve_plots import CurvePlot
from desk.workflows.screen.estimated import EstimatedTrades
from desk.workflows.screen.history import NO_FILTER, HistoryFilter
from desk.workflows.wording.versions import Event

Detail = CashFlows | NetFlows | FraString | Legs | list[BondFigures]


class Fold(StrEnum):
    """What the ladder's rows are."""

    QUOTES = "quotes"
    PACKS = "packs"
    BUCKETS = "buckets"


@dataclass(frozen=True)
class View:
    """The user's choices that a snapshot depends on."""

    method: str = "analytic"
    selected: tuple[str, ...] = ()
    detail: str = "coupons"  # what is shown of the selection: coupons, bonds, fras, legs, yields or ladder
    portfolio: str | None = None  # this and `counterparty` filter the trades that every figure covers
    counterparty: str | None = None
    fold: Fold = Fold.QUOTES
    history: bool = False  # whether the History tab is being shown
    history_filter: HistoryFilter = NO_FILTER
    figures: tuple[str, ...] = ()  # in a large book, the figures needed for every trade and not only the visible ones
    board: tuple[Section, ...] = ()  # the sections of the rates board that are on show
    horizon: str = "3M"  # of carry and roll-down
    quotes: tuple[Level, ...] = ()  # the levels of the ticket's live quotes
    cluster: str | None = None  # the address of the Dask scheduler that takes the heavy studies


@dataclass(frozen=True)
class SinceClose:
    """The P&L since the last close, for the headline."""

    date: dt.date  # the date of the last close on or before the market date
    pnl: float | None
    problem: str  # why `pnl` is None, if it is


@dataclass(frozen=True)
class Snapshot:
    """Everything that the window's panes show, for one state of the book and one `View`."""

    path: Address
    read_only: str  # why the book is read-only; empty if it is not
    role: Role | None  # the user's; None if the book has no roles
    scratch: Scratch | None  # in scratch mode, what is being tried; every figure rests on it, and nothing is saved
    scratch_change: float | None  # the PV on the scratch quotes less that on the saved ones; None if it is not known
    sample: Sample | None
    dates: tuple[dt.date, ...]  # the dates that have quotes
    market: Market
    before: Market  # the market to compare with: that of the close `compared`, or else before the edits
    compared: dt.date | None
    since_close: SinceClose | None
    trades: TradeTable  # the trades that were dealt by the date and pass the filter
    later_trades: int
    valuation: Valuation
    buckets: ParBuckets | str | None  # or why there are none; None unless the ladder is folded to them
    pv_change: float | None  # the change in their PV from the edits; None if it is not known
    plots: Mapping[str, CurvePlot]
    board: Board | None  # the sections that the view asks for, with their changes since `before`
    selection: Valuation | None
    view: View
    detail: Detail | None  # None if the selection is too large for it, or while it is `late`
    futures: Mapping[str, FuturesRow]  # by id
    quotes: Mapping[Level, Mark]  # the marks of `view.quotes`
    names: Names
    risk: Risk  # the same object until the book or the filter changes; studies use it on another thread
    limits: Sequence[Usage]
    history: Sequence[Event | AuditEvent]  # the latest events that the History tab asks for, while it is shown
    unlocked_for: str  # the reason for which closed marks are unlocked; empty while they are locked
    undo: str  # the label of the step that undo would take back; empty if there is none
    redo: str
    has_options: bool  # whether any trade of the book depends on a volatility
    updating: frozenset[str]  # the ids of the `trades` that are left out until a slow model has valued them
    estimated: EstimatedTrades | None  # the `trades` whose figures are estimates until a slow model catches up
    late: frozenset[str]  # which of pnl, change, scratch and detail are still to come
    finish: Callable[[Progress], object] | None  # does the next part of what is still to come; run it on another thread

    @property
    def problems(self) -> list[Problem]:
        """The valuation's problems, without those that only wait for a slow model."""
        return [each for each in self.valuation.problems if each.cause is not Cause.UPDATING]

    @property
    def saved_market(self) -> Market:
        """The market as the book has it, which is `market` except in scratch mode."""
        return self.scratch.saved if self.scratch else self.market

    @property
    def export_notes(self) -> list[str]:
        """The lines that must go with any export of the figures: that they rest on scratch quotes, or on estimates."""
        found = (
            [f"SCRATCH: these figures are from scratch mode, with {self.scratch.summary} tried."]
            if self.scratch
            else []
        )
        found += [f"ESTIMATE: {self.estimates}."] if self.estimates else []
        return [*found, self.estimated.note] if self.estimated else found

    @property
    def estimates(self) -> EstimatesUsed | None:
        """The estimated fixings that count in the figures, if any do."""
        return estimates_used(internals(self.valuation).engine, internals(self.valuation).counted)

    @cached_property
    def stale_curves(self) -> frozenset[str]:
        """The curves that rest on a quote which was carried forward from an earlier day."""
        return stale_curves(internals(self.risk).engine)

    @cached_property
    def short_of_delta(self) -> frozenset[str]:
        """The ids of the trades whose delta leaves out days that a curve holds at a fixing."""
        basis = internals(self.valuation)
        return frozenset(name for ids in held_trades(basis.engine, basis.counted).values() for name in ids)

    @property
    def closed(self) -> bool:
        return self.since_close is not None and self.since_close.date == self.date

    @property
    def vega_unit(self) -> str:
        return vega_unit(internals(self.valuation).engine.curves.vols)

    @property
    def date(self) -> dt.date:
        return self.market.date


def updating_in(valuation: Valuation) -> frozenset[str]:
    """Return the ids of the valuation's trades that are waiting for a slow model."""
    return frozenset(name for each in valuation.problems if each.cause is Cause.UPDATING for name in each.trades)


def is_short_of_delta(valuation: Valuation) -> bool:
    """Return whether the valuation's delta leaves out days that a curve holds at a fixing."""
    basis = internals(valuation)
    return bool(held_trades(basis.engine, basis.counted))
