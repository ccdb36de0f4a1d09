"""The P&L tab, which also shows the closed days, and the Credit tab."""

import datetime as dt
from typing import ClassVar

from PySide6.QtCore import Signal

from desk.errors import InputError
from desk.files.cells import number, percent
from desk.market.convexity import HullWhite
from desk.store.access.roles import Duty
from desk.ui.panes.study_pane import Request, StudyPane
from desk.workflows.reports.registry import Tab, choices_of
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.studies.credit import NOBODY

_PERIODS = {"the day": "day", "the month": "month", "the year": "year", "every close": "all"}
_DATES = "these dates"


class PnlTab(StudyPane):
    """Shows P&L attribution and the reports on closed days, and has the button that closes the day."""

    close_wanted, reopen_wanted = Signal(), Signal()
    restate_wanted = Signal(object)  # the selected close's date, or None
    version_wanted = Signal(object, int)  # the selected close's date and version
    table_share = 50
    VIEWS: ClassVar = choices_of(Tab.PNL)

    def controls(self) -> None:
        self.choice("show", "Show", self.VIEWS).setMaxVisibleItems(len(self.VIEWS))
        self.choice("period", "For", [*_PERIODS, _DATES], "A period runs up to the market date.")
        self.choice("span", "For", [*list(_PERIODS)[2:], "the month", _DATES], "A period runs up to the market date.")
        self.line("from", "From", 11, "first close", "The first day whose P&L counts, as YYYY-MM-DD.")
        self.line("to", "To", 11, "market date", "The last day whose P&L counts, as YYYY-MM-DD.")
        self.push("close", "Close the day…", self.close_wanted.emit, "F9")
        self.push("version", "What changed…", self.activated, "The selected version, and its report (Enter)")
        self.push("restate", "Restate…", lambda: self.restate_wanted.emit(self._chosen_date), "The selected day")
        self.push("reopen", "Reopen the last…", self.reopen_wanted.emit)

    def follow(self, snapshot: Snapshot) -> None:
        period = [self._period] if self.VIEWS[self.text("show")][0] == "pnl" else []
        if period and self.text(self._period) == _DATES:
            period += ["from", "to"]
        self.widens, self._date = bool(period), snapshot.date
        corrections = () if Duty.CLOSE.refusal(snapshot.role) else ("restate", "reopen")
        self.show_only("show", "close", *period, *(("version", *corrections) if self._lists_closes else ()))

    @property
    def _lists_closes(self) -> bool:
        return self.VIEWS[self.text("show")][0] == "closes"

    @property
    def _chosen_date(self) -> dt.date | None:
        return dt.date.fromisoformat(text) if (text := self.chosen_cell("date")) else None

    def activated(self) -> None:
        if self._lists_closes and (date := self._chosen_date):
            self.version_wanted.emit(date, int(self.chosen_cell("version")))
        elif self._lists_closes:
            self.refuse(InputError("select a close in the list first"))

    @property
    def _period(self) -> str:
        """The key of the field that chooses the period. A history by date uses a list without "the day"."""
        return "span" if self.VIEWS[self.text("show")][1].get("by") == "date" else "period"

    def request(self) -> Request:
        name, options = self.VIEWS[self.text("show")]
        if name != "pnl":
            return name, options
        if (period := self.text(self._period)) != _DATES:
            return name, options | {"period": _PERIODS[period]}
        return name, options | {"start": self.text("from"), "end": self.text("to") or self._date}


class CreditTab(StudyPane):
    """Shows counterparty exposure and collateral, and has the buttons that open their forms."""

    agreement_wanted = Signal(str)  # the selected counterparty, or an empty string
    collateral_wanted = Signal(str)
    table_share, widens = 60, True
    VIEWS: ClassVar = choices_of(Tab.CREDIT)

    def controls(self) -> None:
        self.choice("show", "Show", self.VIEWS)
        self.line(
            "notches",
            "Downgrade, notches",
            3,
            "1",
            "The downgrade that the collateral call in the If cut column assumes.",
            "1",
        )
        hint = "Hull-White's, for the short rate. The default is the market date's parameters, or else 1% and 3%."
        self.line("volatility", "Volatility, %", 7, "usual", hint)
        self.line("mean_reversion", "Mean reversion, %", 7, "usual", hint)
        self.push(
            "agreement", "Agreement…", self.activated, "Netting, collateral terms, credit spread and limit (Enter)"
        )
        self.push("collateral", "Record collateral…", lambda: self.collateral_wanted.emit(self._party()))

    def follow(self, snapshot: Snapshot) -> None:
        fields = {"exposures": ("notches", "volatility", "mean_reversion"), "calls": ("notches",)}
        self.show_only("show", *fields.get(self.VIEWS[self.text("show")][0], ()), "agreement", "collateral")

    def request(self) -> Request:
        name, options = self.VIEWS[self.text("show")]
        if name not in ("exposures", "calls"):
            return name, options
        notches = {"notches": number(self.text("notches"), "notches")}
        return name, notches | ({"model": self._model(), "chosen": self.chosen} if name == "exposures" else {})

    def _model(self) -> HullWhite | None:
        """Return the Hull-White parameters that were typed, or None if both fields are empty."""
        texts = {key: self.text(key) for key in ("mean_reversion", "volatility")}
        if all(texts.values()):
            return HullWhite(*(percent(text, key) for key, text in texts.items()))
        if any(texts.values()):
            raise InputError(
                "give both the volatility and the mean reversion, or neither", min(texts, key=texts.__getitem__)
            )
        return None

    def _party(self) -> str:
        """Return the selected row's counterparty, or an empty string if there is none."""
        return "" if (name := self.chosen_cell("counterparty")) == NOBODY else name

    def activated(self) -> None:
        self.agreement_wanted.emit(self._party())
