"""The form that chooses a hedge, previews its trades, and books them."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QWidget

from desk.errors import DeskError, InputError
from desk.internals import internals
from desk.risk.hedging.hedges import Hedge
from desk.risk.hedging.plans import BUCKETS, DEPOSITS, IN_FUTURES, LADDER, OPEN, SWAPS, plan_of
from desk.text import counted, plain
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, completing, sentence, tip
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_model import BLANK, Cell
from desk.ui.widgets.table_view import TotalledTable
from desk.workflows.open_book.names import as_known, new_name_cautions
from desk.workflows.studies.hedge_preview import DAILY_RISK, before_and_after, hedge_report, in_all, risk_change
from desk.workflows.trading.after_close import close_cautions

_STRATEGIES = {  # each strategy's title, and the placeholder of its Using field
    LADDER: ("Every row of the ladder", ""),
    BUCKETS: ("The buckets, 2 to 30 years", "swaps or futures, and any buckets, as in futures 5Y 10Y"),
    "strip": ("The full strip", ""),
    "stack": ("A stack", "contracts; the front unless given"),
    "packs": ("Packs", ""),
    "bundle": ("A bundle", "years, such as 3Y; else the best"),
    "best": ("The best whole lots", "such as Whites EDZ05 10Y"),
    "gamma": ("Gamma first, then delta", "swap 4Y, fra 3x6, cap 5Y, payer 1Yx5Y or call 10Y 3M"),
    "bonds": ("The bonds' DV01", "ZN, N1S or swap 10Y"),
    "sectors": ("Their DV01 by sector", "such as Banks=N1S, Treasuries=ZN"),
}
_NAMED = {name: key for key, (name, _) in _STRATEGIES.items()}
_TYPING = 250  # ms from the last key to the next preview


class HedgeForm(Form):
    """Previews a hedge's trades and the risk before and after them, and books exactly what was previewed."""

    writes = True

    def __init__(
        self, parent: QWidget, worker: Worker, booked: Callable[[list[str]], None], plan: str = LADDER
    ) -> None:
        super().__init__(parent, worker, "Book hedge", "Book")
        self._booked = booked
        self._hedge: Hedge | None = None
        self._hedge_of = ""  # the text of the plan that was last previewed
        self._portfolio = self.snapshot.view.portfolio
        self.verdict = Text("Working out the hedge…", "dim", name="figure", wrap=True)
        self.verdict.setToolTip(tip(DAILY_RISK))
        self.body.addWidget(self.verdict)
        self.expiring = Text(tone="warning", wrap=True)
        self.body.addWidget(self.expiring)
        self.expiring.hide()
        whose = "the book" if self._portfolio is None else f"portfolio {self._portfolio or '(none)'}"
        self.body.addWidget(
            Text(f"The trades go into {whose} at the market's levels. Ctrl+Z takes them all back.", "dim", wrap=True)
        )
        self._add_fields(plan)
        self.orders, self.risks, tables = ReportModel(), ReportModel(), QHBoxLayout()
        for model, name, width in ((self.orders, "Hedge to trade", 640), (self.risks, "Risk before and after", 350)):
            table = TotalledTable(model, name)
            table.setMinimumSize(width, 290)
            table.view.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
            tables.addWidget(table, width)
        self.body.addLayout(tables, 1)
        self.ok.setEnabled(False)
        self.anyway = button("&Book with the new name", lambda: self.submit(confirmed=True))
        self.anyway.setAutoDefault(False)  # a second Enter must not confirm it
        self.buttons.insertWidget(1, self.anyway)
        self.anyway.hide()
        self.pause = QTimer(self, singleShot=True, interval=_TYPING)
        self.pause.timeout.connect(self._preview)
        self.changed.connect(self._edited)
        worker.drawn.connect(self._preview)
        self._preview()

    def _add_fields(self, text: str) -> None:
        """Add the fields, filled in from the text of a plan. An unreadable plan gives the ladder hedge."""
        try:
            plan = plan_of(text)
        except InputError:
            plan = plan_of(LADDER)
        left, right, both = QFormLayout(), QFormLayout(), QHBoxLayout()
        self.choice(left, "strategy", "&Hedge", _NAMED, _STRATEGIES[plan.strategy][0])
        using = [" ".join(plan.using), *(f"{name}={each}" for name, each in plan.by_sector.items())]
        self.line(left, "hedge", "&Using", text=", ".join(filter(None, using)))
        completing(
            self.line(left, "counterparty", "&With", "counterparty of swaps and bonds"),
            self.snapshot.names["counterparty"],
        )
        self.choice(right, "deposit", "&Deposit's risk", dict.fromkeys([*DEPOSITS, plan.deposit]), plan.deposit)
        self.line(right, "band", "&No-trade band, lots", "0", str(plan.band or ""))
        self.choice(right, "beyond", "Be&yond the strip", (OPEN, SWAPS), plan.beyond)
        self._bid_offer = plain(plan.bid_offer)
        both.addLayout(left, 3)
        both.addSpacing(16)
        both.addLayout(right, 2)
        self.body.addLayout(both)

    def _plan(self) -> str:
        """Return the fields as the text of a plan, and enable only those that its strategy uses."""
        texts = self.texts()
        name = _NAMED[texts["strategy"]]
        example, in_strip = _STRATEGIES[name][1], name in (*IN_FUTURES, "gamma") and name != "best"
        self.fields["hedge"].setProperty("placeholderText", example)
        used = {"hedge": bool(example), "deposit": in_strip or name == LADDER, "beyond": in_strip, "band": True}
        for key, enabled in used.items():
            self.fields[key].setEnabled(enabled)
        self.show_row("beyond", visible=in_strip)  # the other strategies pick their own swaps
        options = [f"{key}={texts[key]}" for key in ("deposit", "beyond", "band") if used[key] and texts[key]]
        instruments = texts["hedge"] if used["hedge"] else ""
        return ", ".join([f"{name} {instruments}", *options, f"bid-offer={self._bid_offer}"])

    def _cautions(self) -> tuple[str, ...]:
        """Return any cautions about a new counterparty's name. A hedge of futures alone needs no counterparty."""
        known = self.snapshot.names["counterparty"]
        if not (self._hedge and self._hedge.notional):
            return ()
        return new_name_cautions(as_known(self.texts()["counterparty"], known), known)

    def _edited(self) -> None:
        self.anyway.hide()
        if self._plan() != self._hedge_of:
            self.ok.setEnabled(False)
        self.pause.start()

    def _preview(self) -> None:
        plan = self._plan()

        def shown(result: Hedge | DeskError) -> None:
            if self.is_open and not self.saving and plan == self._plan():
                self._hedge_of = plan
                self._show(result)

        if self.is_open and not self.saving:
            self.worker.ask(lambda desk: desk.hedge(plan, portfolio=self._portfolio), shown, shown, redraws=False)

    def _show(self, result: Hedge | DeskError) -> None:
        self._hedge = hedge = result if isinstance(result, Hedge) else None
        self.ok.setEnabled(bool(hedge and hedge.trades))
        self.ok.setText(f"Book {counted(len(hedge.trades), 'trade')}" if hedge and hedge.trades else "Book")
        self.anyway.setVisible(bool(cautions := self._cautions()))
        closed = close_cautions(internals(self.snapshot.risk).saved, self.snapshot.date)
        self.expiring.say("\n".join(map(sentence, (*closed, *(hedge.cautions if hedge else ())))), "warning")
        self.expiring.setVisible(bool(self.expiring.text()))
        if not hedge:
            self.orders.show(None)
            self.risks.show(None)
            self.verdict.say("That hedge cannot be worked out.", "dim")
            self.say(sentence(result), "loss", getattr(result, "field", ""))
            return
        self.verdict.say(risk_change(hedge), "loss" if hedge.raises_risk else "")
        self.risks.show(before_and_after(hedge))
        self.orders.show(hedge_report(hedge, self.snapshot.date), "There is nothing worth trading.")
        if hedge.trades:
            self.orders.total = [Cell(in_all(hedge)), *[BLANK] * (len(self.orders.headings) - 1)]
        left = [f"Left open: {each}." for each in hedge.left_open] or ["No delta is left open but the rounding."]
        lines = [*(f"{each}. Press Alt+B if that is meant." for each in cautions), *left, *map(sentence, hedge.notes)]
        if len(lines) > 8:
            lines = [*lines[:8], f"And {len(lines) - 8} more."]
        self.say(
            "\n".join(lines),
            "warning" if hedge.left_open or cautions else "dim",
            "counterparty" if cautions else "",
        )

    def submit(self, *, confirmed: bool = False) -> None:
        """Book the previewed hedge, if the fields still describe it. A new counterparty must be `confirmed`."""

        def done(ids: list[str]) -> None:
            self.accept()
            self._booked(ids)

        if (hedge := self._hedge) and self._hedge_of == self._plan():
            if self._cautions() and not confirmed:
                self._show(hedge)
                return
            other = self.texts()["counterparty"]
            self.save(lambda desk: desk.book_hedge(hedge, portfolio=self._portfolio, counterparty=other), done)
