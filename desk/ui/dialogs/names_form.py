"""The form that adds, renames and removes portfolios and counterparties."""

from collections.abc import Callable

from PySide6.QtWidgets import QFormLayout, QWidget

from desk.text import figure
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import button
from desk.ui.widgets.table_model import Cell, Heading, TableModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.desk import Desk

_KINDS = {"Portfolios": "portfolio", "Counterparties": "counterparty"}


class _Names(TableModel):
    """The portfolios or the counterparties, each with its number of trades."""

    headings = (Heading("Name", "Sample Retailer", right=False, stretch=4), Heading("Trades", "000,000"))

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[str, int]] = []
        self.when_empty = "There are none yet. Type a name below."

    def cell(self, row: int, column: int) -> Cell:
        name, count = self.rows[row]
        return Cell(figure(count) if column else name)


class NamesForm(Form):
    """Lists the book's portfolios or counterparties, and stays open after each change."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "Portfolios and counterparties", "&Add")
        self.cancel.setText("Close")
        top, bottom, self.model = QFormLayout(), QFormLayout(), _Names()
        self.choice(top, "kind", "&Show", _KINDS).currentIndexChanged.connect(self._list)
        self.view = TableView(self.model, "Names")
        self.view.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.view.setMinimumHeight(260)
        self.line(bottom, "name", "&Name", "to add, or to rename the selected one to")
        self.body.addLayout(top)
        self.body.addWidget(self.view, 1)
        self.body.addLayout(bottom)
        self.rename = button(
            "&Rename", lambda: self._act("Renamed.", lambda desk, kind, old, name: desk.rename(kind, old, name))
        )
        self.remove = button(
            "Re&move", lambda: self._act("Removed.", lambda desk, kind, old, _: desk.remove_name(kind, old))
        )
        self.buttons.insertWidget(0, self.rename)
        self.buttons.insertWidget(1, self.remove)
        self.view.selectionModel().selectionChanged.connect(self._enable)
        worker.drawn.connect(self._list)
        self._list()
        self.say("Renaming amends its trades from the market date. A name that is in use takes them over.")

    def tab_stops(self) -> list[QWidget]:
        return [self.fields["kind"], self.view, self.fields["name"]]

    def _list(self) -> None:
        if (
            self.is_open
            and (rows := list(self.snapshot.names[_KINDS[self.texts()["kind"]]].items())) != self.model.rows
        ):
            self.model.rows = rows
            self.model.reset(len(rows))
        self._enable()

    def _enable(self) -> None:
        for each in (self.rename, self.remove):
            each.setEnabled(bool(self.view.selected_rows()))

    def submit(self) -> None:
        self._act("Added.", lambda desk, kind, _, name: desk.add_name(kind, name))

    def _act(self, outcome: str, work: Callable[[Desk, str, str, str], None]) -> None:
        """Run `work` with the desk, the kind of name, the selected name and the typed name. Then show `outcome`."""
        texts, chosen = self.texts(), "".join(self.model.rows[at][0] for at in self.view.selected_rows())

        def done(_: object) -> None:
            self.fields["name"].clear()
            self.say(outcome, "gain")

        self.save(lambda desk: work(desk, _KINDS[texts["kind"]], chosen, texts["name"]), done)
