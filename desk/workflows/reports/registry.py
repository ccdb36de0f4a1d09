"""Every report, with where it appears: its command, its tab in the window, and its section in a close's report.

A new report is its function and one entry in `REPORTS`. An entry names its function as text, and this module imports
nothing heavy, so that the commands can list the reports without waiting for numpy.
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from functools import partial
from importlib import import_module
from typing import Any


class Subject(Enum):
    """What a report is of, which decides its function's signature."""

    VALUATION = auto()  # (valuation: Valuation) -> Report. `Desk.export` writes it.
    RISK = auto()  # (risk: Risk, **options) -> Study. `save_plot` draws it.
    CLOSE = auto()  # (day: ClosedDay) -> Study
    CLOSED_TRADES = auto()  # (services: Services, head: Head, most: int | None) -> Study, from a close's trades
    BOOK = auto()  # (services: Services, risk: Risk, **options) -> Work, which is finished away from the store


class Covers(Enum):
    """Which trades a risk report covers, which decides its title and whether it is marked as incomplete."""

    VALUED_TRADES = auto()  # those that pass the filter; it is incomplete if any has no value
    NETTING_SETS = auto()  # likewise, except that netting spans the portfolios, so a portfolio filter is ignored
    NO_TOTALS = auto()  # it is titled with the date and the filter, but does not need every trade's value
    OTHER = auto()  # not the market date's trades, so it writes its own title


class History(Enum):
    """What a risk report needs from other dates. That must be read first, on the thread that owns the book."""

    NONE = auto()
    MARKETS = auto()
    MARKETS_AND_TRADES = auto()


class Tab(Enum):
    """The window's tabs that choose among reports with a Show list."""

    RISK = auto()
    PNL = auto()
    CREDIT = auto()


@dataclass(frozen=True)
class Choice:
    """An item in a tab's Show list. Items are sorted by `order`, and otherwise listed as they are registered."""

    tab: Tab
    label: str
    options: Mapping[str, object] = field(default_factory=dict)
    order: int = 0


@dataclass(frozen=True)
class Section:
    """A section of a close's report. Sections are sorted by `order`: the summary is 0, and the P&L is `PNL_ORDER`."""

    heading: str
    order: int


PNL_ORDER = 20
VAR_BACKTEST = "VaR back-test"  # the heading of the section whose result is also in the summary


@dataclass(frozen=True)
class Entry:
    """One report in the registry: its name, and how to load the function that makes it."""

    subject: Subject
    name: str  # unique among the reports of a valuation, among those of a close, and among the rest
    function: str  # its path below `desk.workflows`
    command: str  # the command that prints it; `risk` and `closed` take the report's name as their argument
    _: KW_ONLY
    choices: tuple[Choice, ...] = ()
    section: Section | None = None
    arguments: Mapping[str, object] = field(default_factory=dict)  # always passed to the function
    covers: Covers = Covers.VALUED_TRADES
    history: History = History.NONE
    slow: bool = False  # its function takes `progress`, through which it can be cancelled
    of_deltas: bool = False  # whether its figures rest on deltas, so that it must say which the book shows
    plottable: bool = True  # whether `save_plot` takes its name, if it is of the risk or the book

    @property
    def reads_store(self) -> bool:
        return self.subject is Subject.BOOK or self.history is not History.NONE

    def load(self) -> Callable[..., Any]:
        """Import the report's function, and return it with the entry's `arguments` bound."""
        module, _, name = f"desk.workflows.{self.function}".rpartition(".")
        return partial(getattr(import_module(module), name), **self.arguments)


def _in(tab: Tab, label: str, order: int = 0) -> tuple[Choice, ...]:
    return (Choice(tab, label, order=order),)


_valuation, _risk = partial(Entry, Subject.VALUATION), partial(Entry, Subject.RISK)
_of_deltas = partial(_risk, of_deltas=True)
_close, _book = partial(Entry, Subject.CLOSE, command="closed"), partial(Entry, Subject.BOOK)

_RISK_TABLES = {"summary": "VaR and summary", "portfolios": "by portfolio", "stress": "stress", "limits": "every limit"}


def _frozen_risk(name: str, table: str, section: Section) -> Entry:
    choices = _in(Tab.PNL, f"Last close: {section.heading.lower()}", 1)
    return _close(
        name, "studies.daily_risk.report.frozen", arguments={"table": table}, choices=choices, section=section
    )


REPORTS: tuple[Entry, ...] = (
    _valuation("value", "reports.valuation_reports.value_report", "value"),
    _valuation("ladder", "reports.valuation_reports.ladder_report", "ladder"),
    _valuation("ladder by packs", "reports.folded_ladders.packs_report", "ladder"),
    _valuation("ladder by buckets", "reports.folded_ladders.buckets_report", "ladder"),
    _valuation("flows", "reports.valuation_reports.flows_report", "flows"),
    _valuation("flows as bonds", "reports.valuation_reports.flows_report", "flows", arguments={"principal": True}),
    _valuation("flows as fras", "reports.valuation_reports.fra_report", "flows"),
    _valuation("legs", "reports.valuation_reports.legs_report", "legs"),
    _valuation("bonds", "reports.valuation_reports.bonds_report", "bonds"),
    _valuation("futures", "reports.valuation_reports.futures_report", "futures"),
    _valuation("market", "reports.valuation_reports.market_report", "market"),
    # Sensitivities and limits.
    _risk("quote", "studies.views.by_quote", "risk", choices=_in(Tab.RISK, "Delta by quote")),
    _of_deltas("zero", "studies.views.by_zero_rate", "risk", choices=_in(Tab.RISK, "Delta by zero rate")),
    _of_deltas("meeting", "studies.meeting_risk.by_meeting", "risk", choices=_in(Tab.RISK, "Delta by meeting")),
    _of_deltas("payment", "studies.views.by_payment_date", "risk", choices=_in(Tab.RISK, "Delta by payment date")),
    _of_deltas("flows", "studies.views.standard_flows", "risk", choices=_in(Tab.RISK, "Cash flows on standard dates")),
    _risk("gamma", "studies.views.gamma", "risk", choices=_in(Tab.RISK, "Gamma")),
    _risk("cross-gamma", "studies.views.cross_gamma", "risk", choices=_in(Tab.RISK, "Cross-gamma")),
    _of_deltas(
        "limits", "studies.views.limits", "limits", choices=_in(Tab.RISK, "Limits"), history=History.MARKETS, slow=True
    ),
    _risk(
        "risk-report",
        "studies.daily_risk.report.live",
        "risk-report",
        choices=tuple(
            Choice(Tab.RISK, f"Daily report: {label}", {"table": table}, 2) for table, label in _RISK_TABLES.items()
        ),
        history=History.MARKETS,
        slow=True,
    ),
    _risk(
        "carry",
        "studies.carry.expected_carry",
        "carry",
        choices=tuple(Choice(Tab.RISK, f"Carry and roll-down by {by}", {"by": by}) for by in ("portfolio", "trade")),
    ),
    _risk(
        "meetings",
        "studies.meetings.meetings",
        "meetings",
        choices=_in(Tab.RISK, "The Fed's meetings", 1),
        covers=Covers.OTHER,
    ),
    # Options.
    _risk("vega", "studies.volatility.greeks.vega", "risk", choices=_in(Tab.RISK, "Vega")),
    _risk("vega-quotes", "studies.volatility.greeks.by_quote", "risk", choices=_in(Tab.RISK, "Vega by single quote")),
    _of_deltas("greeks", "studies.volatility.greeks.by_trade", "risk", choices=_in(Tab.RISK, "Greeks by trade")),
    _risk("correlation", "studies.mid_curves.correlations", "risk", choices=_in(Tab.RISK, "Mid-curve correlations")),
    _of_deltas(
        "payoff", "studies.options.payoff", "payoff", choices=_in(Tab.RISK, "Payoff of the selected trades"), slow=True
    ),
    _risk(
        "expiries",
        "studies.options.expiries",
        "expiries",
        choices=_in(Tab.RISK, "Exercises and expiries"),
        covers=Covers.NO_TOTALS,
    ),
    _risk("volatilities", "studies.options.volatilities", "volatilities", covers=Covers.NO_TOTALS),
    _risk("smile", "studies.volatility.smiles.smile", "smile", covers=Covers.NO_TOTALS),
    _risk("fit", "studies.options.fit", "fit", covers=Covers.NO_TOTALS),
    _risk("models", "studies.options.models", "models", covers=Covers.NO_TOTALS, slow=True),
    # Hedges, scenarios and history, which have tabs of their own.
    _of_deltas("hedges", "studies.hedges.compare", "hedges", slow=True),
    _risk("basket", "studies.hedges.basket", "basket", covers=Covers.OTHER),
    _risk("regression", "studies.hedges.regression", "regression", history=History.MARKETS, slow=True),
    _risk("scenarios", "studies.scenarios.scenarios", "scenarios", slow=True),
    _risk("sweep", "studies.scenarios.sweep", "scenarios", slow=True),
    _risk("var", "studies.history.var", "var", history=History.MARKETS, slow=True),
    _of_deltas(
        "backtest",
        "studies.history.backtest",
        "backtest",
        covers=Covers.OTHER,
        history=History.MARKETS_AND_TRADES,
        slow=True,
    ),
    _book("var-backtest", "studies.daily_risk.backtest.var_backtest", "var-backtest"),
    _book("board", "studies.board.row_history", "board"),
    # Credit.
    _risk(
        "exposures",
        "studies.credit.exposures",
        "exposure",
        choices=_in(Tab.CREDIT, "Exposures"),
        covers=Covers.NETTING_SETS,
        slow=True,
    ),
    _risk("future-exposure", "studies.credit.future_exposure", "exposure", covers=Covers.NETTING_SETS, slow=True),
    _risk(
        "calls",
        "studies.credit.calls",
        "calls",
        choices=_in(Tab.CREDIT, "Collateral calls"),
        covers=Covers.NETTING_SETS,
    ),
    _risk(
        "collateral",
        "studies.credit.transfers",
        "collateral",
        choices=_in(Tab.CREDIT, "Collateral moved"),
        covers=Covers.NO_TOTALS,
    ),
    # The P&L and the closes.
    _book(
        "pnl",
        "studies.running.period_pnl",
        "pnl",
        choices=(
            Choice(Tab.PNL, "P&L explained", {"by": "part"}),
            Choice(Tab.PNL, "Realised and unrealised", {"by": "realised"}),
            Choice(Tab.PNL, "Deals against hedges", {"by": "kind"}),
            *(Choice(Tab.PNL, f"P&L by {by}", {"by": by}) for by in ("trade", "portfolio", "counterparty", "quote")),
            Choice(Tab.PNL, "P&L history", {"by": "date"}),
        ),
    ),
    _book(
        "closes",
        "studies.running.every_close",
        "closes",
        choices=_in(Tab.PNL, "Closes and restatements", 2),
        plottable=False,
    ),
    _book("closed", "studies.running.table_of_close", "closed", plottable=False),  # runs a `_close` entry below
    _close("cash", "studies.closed.cash", choices=_in(Tab.PNL, "Last close: cash"), section=Section("Cash", 50)),
    _close(
        "payments",
        "studies.closed.payments",
        choices=_in(Tab.PNL, "Last close: next payments"),
        section=Section("Next payments", 60),
    ),
    _close(
        "resets",
        "studies.closed.resets",
        choices=_in(Tab.PNL, "Last close: next resets"),
        section=Section("Next resets", 70),
    ),
    _close(
        "exceptions",
        "studies.signing.exceptions.of_close",
        choices=_in(Tab.PNL, "Last close: exceptions"),
        section=Section("Exceptions", 10),
    ),
    Entry(
        Subject.CLOSED_TRADES,
        "amendments",
        "studies.signing.amendments.amendments",
        "closed",
        choices=_in(Tab.PNL, "Last close: late and changed trades"),
        section=Section("Late and changed trades", 11),
    ),
    _close(
        "ladder", "studies.closed.ladder", choices=_in(Tab.PNL, "Last close: ladder", 1), section=Section("Ladder", 30)
    ),
    _close("hedge", "studies.closed.hedge_trades", section=Section("Hedge trades to do", 40)),
    Entry(
        Subject.CLOSED_TRADES,
        "values",
        "studies.closed_values.valuations",
        "closed",
        choices=_in(Tab.PNL, "Last close: valuations"),
        section=Section("Valuations", 90),
    ),
    # A version's report has this section only if there is an earlier version.
    Entry(Subject.CLOSED_TRADES, "changes", "studies.versions.changes.what_changed", "closed"),
    _close("exposures", "studies.credit.closed_exposures", section=Section("Exposures", 80)),
    _frozen_risk("risk", "summary", Section("Risk report", 25)),
    _frozen_risk("risk-portfolios", "portfolios", Section("Risk by portfolio", 26)),
    _frozen_risk("stress", "stress", Section("Stress scenarios", 27)),
    _frozen_risk("limits", "limits", Section("Limits", 28)),
    Entry(
        Subject.CLOSED_TRADES,
        "var-backtest",
        "studies.daily_risk.backtest.frozen",
        "closed",
        section=Section(VAR_BACKTEST, 29),
    ),
)


def _by_name(*subjects: Subject) -> dict[str, Entry]:
    return {each.name: each for each in REPORTS if each.subject in subjects}


VALUATION_REPORTS = _by_name(Subject.VALUATION)
CLOSE_TABLES = _by_name(Subject.CLOSE, Subject.CLOSED_TRADES)
STUDIES = _by_name(Subject.RISK, Subject.BOOK)
RISK_VIEWS = tuple(name for name, each in STUDIES.items() if each.command == "risk")


def choices_of(tab: Tab) -> dict[str, tuple[str, dict[str, Any]]]:
    """Return a tab's Show list: for each label, the name of the study to run and its options."""
    listed = [(choice, entry) for entry in REPORTS for choice in entry.choices if choice.tab is tab]
    return {
        choice.label: ("closed", {"table": entry.name})
        if entry in CLOSE_TABLES.values()
        else (entry.name, dict(choice.options))
        for choice, entry in sorted(listed, key=lambda each: each[0].order)
    }
