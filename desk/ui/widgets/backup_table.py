"""The table of a book's backups, from which one is chosen to restore or verify."""

from PySide6.QtCore import Signal

from desk.errors import DeskError
from desk.store.address import Address
from desk.store.rotation.listing import Listed, backups_of
from desk.text import figure
from desk.ui.widgets.basic import sentence
from desk.ui.widgets.table_model import Cell, Heading, TableModel
from desk.ui.widgets.table_view import TableView

_LONGEST = "close-00000000-000000-0-needs-newer.db"


class _Model(TableModel):
    headings = (
        Heading("Backup", _LONGEST, right=False, stretch=1),
        Heading("Saved, UTC", "0000-00-00 00:00", right=False),
        Heading("MB", "00,000.0"),
        Heading("State", "cannot be restored", right=False),
    )

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Listed] = []

    def cell(self, row: int, column: int) -> Cell:
        each = self.rows[row]
        state = Cell(each.state, "loss") if each.fault or each.changed else Cell(each.state)
        return [Cell(each.file.name), Cell(f"{each.saved_at:%Y-%m-%d %H:%M}"), Cell(figure(each.size / 1e6, 1)), state][
            column
        ]

    def hint(self, row: int, column: int) -> str:
        return self.rows[row].explanation


class BackupTable(TableView):
    chosen = Signal(object)  # a `Listed`

    def __init__(self) -> None:
        self._backups = _Model()
        super().__init__(self._backups, "Backups")
        self.setMinimumSize(760, 8 * self.row_height + 8)
        self.selectionModel().selectionChanged.connect(self._choose)

    def show_backups(self, book: Address | None) -> None:
        self._backups.when_empty = "This book has no backups in its folder. Choose a file, or type its name."
        try:
            self._backups.rows = backups_of(book) if book else []
        except DeskError as error:
            self._backups.rows, self._backups.when_empty = [], sentence(error)
        self._backups.reset(len(self._backups.rows))

    def _choose(self) -> None:
        for row in self.selected_rows()[:1]:
            self.chosen.emit(self._backups.rows[row])
