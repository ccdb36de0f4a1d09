"""Beside the ticket's fields: the deal's ladder and flows, its rarer terms, its schedule, and the solver."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from desk.risk.valuation import Valuation
from desk.trades.fields.declaration import Label
from desk.trades.products import Trait, has_trait
from desk.ui.blotter.flows_model import FlowsModel
from desk.ui.threads.background import BackgroundThread
from desk.ui.ticket.fields import FLOATING, LAGS_AND_FIXINGS, LEG_RULES, PAIR, SHAPE, SOLVER
from desk.ui.ticket.ladder import BeforeAndAfter
from desk.ui.ticket.payoff import PayoffPage
from desk.ui.ticket.schedule_editor import STEP_FIELDS, ScheduleEditor
from desk.ui.ticket.terms_form import TermsForm
from desk.ui.widgets.basic import Text, action, button, row
from desk.ui.widgets.table_view import TotalledTable
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.trading.deals import Deal

TITLES = ("Ladder", "Cash flows", "More terms", "Schedule", "Solve and pair", "Payoff", "Legs")
_ON_OPTIONS = (
    "For the implied volatility, type the premium that is dealt. For the premium at a volatility, type 85vol there."
)


def _columns(form: TermsForm, *sides: Mapping[str, Label]) -> QWidget:
    """Return a page of fields, in columns side by side. It scrolls, so that the ticket fits a small screen."""
    page, inside = QScrollArea(widgetResizable=True), QWidget()
    page.setFrameShape(QFrame.Shape.NoFrame)
    page.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    columns = QHBoxLayout(inside)
    columns.setSpacing(16)
    for fields in sides:
        columns.addWidget(form.column(fields), 1)
    page.setWidget(inside)
    return page


class TicketTabs(QWidget):
    """The tabs to the right of the ticket's main fields. With `pairs`, it offers a back-to-back trade."""

    def __init__(
        self, form: TermsForm, solve: Callable[[], None], background: BackgroundThread, *, pairs: bool
    ) -> None:
        super().__init__()
        self.ladder, self.flows, self.schedule = BeforeAndAfter(), FlowsModel(), ScheduleEditor(form)
        more, solver, self.payoff = _columns(form, SHAPE, FLOATING), QWidget(), PayoffPage(background)
        stack = QVBoxLayout(solver)
        stack.addWidget(form.column(SOLVER))
        stack.addLayout(row(None, button("Sol&ve", solve)))
        self._on_options = Text(_ON_OPTIONS, "dim", wrap=True)
        stack.addWidget(self._on_options)
        self._pairs = pairs
        self._pair = (
            Text("To book the mirror of this deal with it, name the other counterparty.", "dim", wrap=True),
            form.column(PAIR),
        )
        for part in self._pair:
            stack.addWidget(part)
        stack.addStretch()
        legs = _columns(form, LEG_RULES, LAGS_AND_FIXINGS)
        self.bar, self._pages = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False), QStackedWidget()
        self.bar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tables = TotalledTable(self.ladder, "The deal's ladder"), TotalledTable(self.flows, "The deal's cash flows")
        for at, (title, page) in enumerate(
            zip(TITLES, (*tables, more, self.schedule, solver, self.payoff, legs), strict=True)
        ):
            self.bar.setTabToolTip(self.bar.addTab(title), f"Ctrl+{at + 1}")
            self._pages.addWidget(page)
            form.addAction(action(form, title, partial(self._go_to, at), [f"Ctrl+{at + 1}"]))
        for table in tables:
            table.view.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.bar.currentChanged.connect(self._pages.setCurrentIndex)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.bar)
        layout.addWidget(self._pages)
        self.setMinimumWidth(580)
        self._form = form

    def show_deal(self, deal: Deal | None, old: Valuation | None, snapshot: Snapshot) -> None:
        """Update every tab for a priced deal, or for none. `old` values the trade that an amendment replaces."""
        added = (deal.pair or deal.valuation) if deal else None
        self.ladder.show(added, old, snapshot.valuation, snapshot.view, pair=bool(deal and deal.pair))
        self._mark_entries()
        self.schedule.show_deal(deal)
        self.payoff.show_deal(deal)
        option, texts = has_trait(self._form.kind, Trait.HAS_PREMIUM), self._form.texts()
        self._on_options.setVisible(option)
        for part in self._pair:  # an option cannot be paired, but the user must be able to clear an entry
            part.setVisible(self._pairs and (not option or any(texts[key] for key in PAIR)))
        if deal:
            self.flows.show(deal.flows, deal.valuation)
        else:
            self.flows.clear("The deal's cash flows appear here.")

    def _mark_entries(self) -> None:
        """Put a dot on each tab that has an entry, since a hidden entry is still part of the deal."""
        terms, texts = self._form.terms(), self._form.texts()
        entries = {
            "More terms": map(terms.get, SHAPE | FLOATING),
            "Schedule": map(terms.get, STEP_FIELDS),
            "Solve and pair": map(texts.get, PAIR),
            "Legs": map(terms.get, LEG_RULES | LAGS_AND_FIXINGS),
        }
        for title, typed in entries.items():
            self.bar.setTabText(TITLES.index(title), f"{title} •" if any(typed) else title)

    def reveal(self, field: QWidget) -> None:
        """Show the tab that holds a field."""
        for at in range(self._pages.count()):
            if (page := self._pages.widget(at)) and page.isAncestorOf(field):
                self.bar.setCurrentIndex(at)
                if isinstance(page, QScrollArea):
                    page.ensureWidgetVisible(field)

    def _go_to(self, at: int) -> None:
        self.bar.setCurrentIndex(at)
        page = self._pages.currentWidget()
        assert page
        own = (field for field in self._form.fields.values() if page.isAncestorOf(field) and field.isVisible())
        next(own, page).setFocus()
