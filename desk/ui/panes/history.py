"""The history pane: who changed which trade, quote or setting, when, and from what to what."""

from collections.abc import Callable, Sequence

from desk.store.audit.events import AuditEvent
from desk.text import counted, figure
from desk.ui.panes.pane import Pane
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, row
from desk.ui.widgets.fields import DropDown, WindowField
from desk.ui.widgets.table_model import Cell, Heading, TableModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.screen.history import EVERYTHING, MOST_EVENTS, NO_FILTER, TOPICS, HistoryFilter
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.wording.audit import change_in_words, kind_in_words
from desk.workflows.wording.versions import Event

_DATE_HINT = "The date of a quote or a fixing, or the date from which a change to a trade holds."


class HistoryModel(TableModel):
    """The audit trail of trades, market data and settings, with one row for each event."""

    headings = (
        Heading("Recorded, UTC", "0000-00-00 00:00:00", right=False, stretch=0),
        Heading("By", "operations", right=False, stretch=0),
        Heading("Trade or name", "LIBOR-3M swap 10Y", right=False, stretch=0),
        Heading("Version", "00", "A trade's version.", stretch=0),
        Heading("Event", "Volatility (import)", right=False, stretch=0),
        Heading("Date", "0000-00-00", _DATE_HINT, right=False, stretch=0),
        Heading("Change", "The desk receives", "Old and new, in the units of a file.", right=False, stretch=6),
        Heading("Reason", "imported", right=False, stretch=3),
    )

    def __init__(self) -> None:
        super().__init__()
        self.events: Sequence[Event | AuditEvent] = ()

    def cell(self, row: int, column: int) -> Cell:
        event = self.events[row]
        if column < 2:
            return Cell(event.recorded_by if column else f"{event.recorded_at:%Y-%m-%d %H:%M:%S}")
        if isinstance(event, Event):
            texts = event.id, figure(event.version), event.event.capitalize(), str(event.date or "its start")
            tone = "dim" if column == 5 and not event.date else "text"
        else:
            texts = event.name, "", kind_in_words(event), str(event.date or "")
            tone = "warning" if event.after_close else "text"
        return Cell(_change(event) if column == 6 else event.reason if column == 7 else texts[column - 2], tone)

    def hint(self, row: int, column: int) -> str:
        event = self.events[row]
        if isinstance(event, AuditEvent):
            return "\n".join([event.name, *_change(event).split("; "), event.reason]).strip()
        return "\n".join([*event.summary.split("; " if event.version > 1 else "\n"), event.reason]).strip()


def _change(event: Event | AuditEvent) -> str:
    if isinstance(event, Event):
        return event.summary
    return ("After the close: " if event.after_close else "") + change_in_words(event)


class HistoryPane(Pane):
    """Shows every recorded change, or only those of the trades that are selected in the blotter."""

    def __init__(self, worker: Worker, show_all: Callable[[], None]) -> None:
        super().__init__("History")
        self._worker = worker
        self.model = HistoryModel()
        self.table = TableView(self.model, "History of the book")
        self.setFocusProxy(self.table)
        self.topic, self.search = DropDown(), WindowField(placeholderText="Trade or name", clearButtonEnabled=True)
        self.topic.addItems(list(TOPICS))
        self.topic.setAccessibleName("Kind of change")
        self.search.setAccessibleName("Trade or name")
        self.search.setMaximumWidth(200)
        self.topic.currentIndexChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.caption, self._all = Text(tone="dim"), button("Show everything", show_all)
        parts = Text("Show"), self.topic, self.search, self.caption, self._all, None
        self.stack.addLayout(row(*parts, margins=(8, 4, 8, 2)))
        self.stack.addWidget(self.table)

    def _filter(self) -> None:
        text = " ".join("".join(filter(str.isprintable, self.search.text())).split())
        self._worker.look(history_filter=HistoryFilter(self.topic.currentText(), text))

    def draw(self, snapshot: Snapshot) -> None:
        view, chosen = snapshot.view, snapshot.view.history_filter
        unfiltered = chosen == NO_FILTER
        self.model.when_empty = "Nothing has been recorded yet." if unfiltered else "No recorded change matches."
        if snapshot.history != self.model.events:
            self.model.events = snapshot.history
            self.model.reset(len(snapshot.history))
        of_trades, notes = TOPICS[chosen.topic].trades, []
        if of_trades and view.selected:
            notes.append(f"Of the {counted(len(view.selected), 'trade')} selected in the blotter.")
        elif of_trades and (view.portfolio, view.counterparty) != (None, None):
            notes.append("Of the trades that pass the blotter's filter.")
        if len(snapshot.history) == MOST_EVENTS:
            notes.append(f"These are the last {MOST_EVENTS}; swapdesk history and audit have them all.")
        shown = [f"{chosen.topic} only."] if chosen.topic != EVERYTHING else []
        self.model.caveat = " ".join([*shown, *([f"Names with '{chosen.text}'."] if chosen.text else []), *notes])
        self.caption.setText(" ".join(notes) or ("The Trade menu acts on a selected trade." if of_trades else ""))
        self._all.setVisible(of_trades and bool(view.selected))

    def chosen(self) -> list[str]:
        """Return the ids of the trades on the selected rows, each once."""
        events = (self.model.events[at] for at in self.table.selected_rows())
        return list(dict.fromkeys(each.id for each in events if isinstance(each, Event)))
