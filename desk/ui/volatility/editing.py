"""The keys that edit the Volatility tab's grids, and the line that says what came of each edit."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from desk.errors import DeskError, InputError
from desk.market.smiles import smiles_of
from desk.market.volatilities import CAP_VOL, NORMAL, SWAPTION_VOL
from desk.text import counted, listed
from desk.ui.panes.market_grid import MarketGrid
from desk.ui.questions import send_entry, told
from desk.ui.threads.worker import Worker
from desk.ui.volatility.entries import enter_volatilities, nudge_volatilities
from desk.ui.volatility.models import MatrixModel, VolatilityModel
from desk.ui.volatility.pasting import pasted_or_imported
from desk.ui.volatility.smile_models import ParametersModel
from desk.ui.widgets.basic import Text, action, refusal
from desk.workflows.desk import Desk
from desk.workflows.market.smile_edits import ALPHA, Place

_HINT = "Type a figure or a move such as +2, nudge with [ and ], or paste a block"


class Editing(QObject):
    """Sends what is typed, nudged, pasted or removed in some grids to the worker. `model` is the active grid's."""

    sent = Signal()
    add_wanted = Signal()
    import_wanted = Signal(object)  # for a pasted table that only the import can read; it carries `_on_show`
    pasted = Signal(object)  # the first `Place` of a paste that was saved

    def __init__(self, pane: QWidget, worker: Worker, grids: Mapping[VolatilityModel, MarketGrid]) -> None:
        super().__init__(pane)
        self._pane, self._worker, self._grids = pane, worker, grids
        self.model, self.message = next(iter(grids)), Text(wrap=True)
        self.curve = ""
        self.place: object = None  # the book and date shown
        self._unmended: dict[str, str] = {}  # refusals by quote, which stay until they are mended or dismissed
        for model, grid in grids.items():
            self._wire(model, grid)
        worker.stepped.connect(self.say)

    def _wire(self, model: VolatilityModel, grid: MarketGrid) -> None:
        """Give a grid its keys and signals. Each action first makes that grid the active one."""

        def here(work: Callable[[], object]) -> Callable[[], None]:
            def run() -> None:
                self.model = model
                work()

            return run

        action(grid, "Nudge up a tick", here(partial(self.nudge, 1)), ["]", "Ctrl+Up"], local=True)
        action(grid, "Nudge down a tick", here(partial(self.nudge, -1)), ["[", "Ctrl+Down"], local=True)
        action(grid, "Paste", here(self.paste), ["Ctrl+V"], local=True)
        action(grid, "Add…", here(self.add_wanted.emit), ["Ins"], local=True)
        action(grid, "Remove\tDel", here(self.remove), local=True)
        grid.delete_pressed.connect(here(self.remove))
        grid.escape_pressed.connect(self.dismiss)
        grid.selectionModel().selectionChanged.connect(lambda: self._follow(model))
        model.typed.connect(partial(self._take_entry, model))

    def _follow(self, model: VolatilityModel) -> None:
        """Make a grid the active one, and clear the others' selections, so that it is plain what Remove would take."""
        if self._grids[model].selectionModel().hasSelection():
            self.model = model
            for other, grid in self._grids.items():
                if other is not model:
                    grid.clearSelection()

    def _selected(self) -> list[str]:
        """Return the names of the selected quotes. If there are none, ask the user to select one."""
        model, grid = self.model, self._grids[self.model]
        cells = grid.selectedIndexes()
        if not cells and grid.hasFocus():
            cells = [grid.currentIndex()]
        columns = ((each.row(), each.column()) for each in cells if each.isValid())
        quotes = (model.quote(row, model.typing_column(column)) for row, column in columns)
        if not (names := list(dict.fromkeys(each.name for each in quotes if each))):
            self.say("Select a quote first.")
        return names

    def _with_smiles(self, model: VolatilityModel, names: Sequence[str]) -> list[str]:
        """Return the points, among some cells of the matrix, that have quotes by strike. Other grids have none."""
        if not isinstance(model, MatrixModel) or not (snapshot := self._worker.snapshot):
            return []
        strikes = smiles_of(snapshot.market).strikes
        return [model.quotes[name].term for name in names if name in strikes and name in model.quotes]

    def _moved(self, model: VolatilityModel, names: Sequence[str]) -> str:
        points = self._with_smiles(model, names)
        return f"The whole smile moved with the money at {listed(points, 3)}." if points else ""

    def nudge(self, ticks: int) -> None:
        if names := self._selected():
            work = partial(nudge_volatilities, names=names, ticks=ticks, whole=isinstance(self.model, MatrixModel))
            self._edit(work, names, aside=self._moved(self.model, names))

    def remove(self) -> None:
        if names := self._selected():
            if isinstance(self.model, ParametersModel):  # either of rho and nu has no effect without the other
                names = self.model.typed_names()
            points = self._with_smiles(self.model, names)
            aside = f"The quotes by strike stay at {listed(points, 3)}." if points else ""
            self._edit(lambda desk: desk.remove_quotes(*names), names, f"Removed {listed(names, 3)}.", aside)

    def paste(self) -> None:
        model, grid, text = self.model, self._grids[self.model], QApplication.clipboard().text()
        top, left = min((each.row(), each.column()) for each in grid.selectedIndexes() or [grid.currentIndex()])
        room = [line[max(left - 1, 0) :] or line for line in model.places[max(top, 0) :]]
        point = room[0][0].term if room and room[0][0].kind == SWAPTION_VOL else ""
        try:
            cells = pasted_or_imported(text, self.curve, room, point)
        except DeskError as error:
            self.say(refusal(error), "loss")
            return
        if cells is None:
            self.import_wanted.emit(self._on_show())
        else:
            self._enter(model, cells, f"Pasted {counted(len(cells), 'figure')}.")

    def _on_show(self) -> dict[str, str]:
        """Return the date, the curve and the model that the tab shows, as answers to an import's questions."""
        if not (snapshot := self._worker.snapshot):
            return {}
        answers = {"date": str(snapshot.date), "curve": self.curve}
        own = (each for each in snapshot.market.volatilities.values() if each.curve == self.curve)
        models = {each.quoted_as or NORMAL for each in own if each.kind in (SWAPTION_VOL, CAP_VOL)}
        return answers | {"vols": NORMAL} if models == {NORMAL} else answers

    def _take_entry(self, model: VolatilityModel, at: int, column: int, text: str) -> None:
        grid, label = self._grids[model], model.names()[at]

        def back() -> None:
            """Reopen the refused cell, or the next figure, typed without looking, would land on the wrong row."""
            if grid.is_still_after(label, column) and model.place(at, column) == place:
                grid.resume(at, column, text, unsaved=False)

        if place := model.place(at, column):
            self._enter(model, {place: text}, refused=back)

    def _enter(
        self,
        model: VolatilityModel,
        cells: Mapping[Place, str],
        note: str = "",
        refused: Callable[[], None] | None = None,
    ) -> None:
        names, first = [place.name for place in cells], next(iter(cells))
        # A block that has strikes of its own gives the whole smile, and so moves none.
        whole = isinstance(model, MatrixModel) and not any(place.strike != first.strike for place in cells)
        aside = self._moved(model, names) if whole else ""
        if any(place.kind == ALPHA for place in cells):
            aside = f"Alpha is saved as the at-the-money quote of {first.term}."
        fitted = model.untyped() if isinstance(model, ParametersModel) and first in model.places[0] else {}
        if held := {place: text for place, text in fitted.items() if place not in cells}:
            cells, aside = {**cells, **held}, f"Rho and nu are fixed, and Del goes back to the quotes. {aside}"
        saved = partial(self.pasted.emit, first) if note else None
        self._edit(partial(enter_volatilities, texts=cells, whole=whole), names, note, aside, refused, saved)

    def _edit(
        self,
        work: Callable[[Desk], object],
        names: Sequence[str],
        note: str = "",
        aside: str = "",
        then: Callable[[], None] | None = None,
        saved: Callable[[], None] | None = None,
    ) -> None:
        """Send an edit of the named quotes to the worker.

        Then show `note` and `aside` and call `saved`, or show the refusal and call `then`.
        """
        place = self.place

        def done(changed: bool, remark: str) -> None:
            if note or remark or (aside and changed):
                same = "The quotes already had those values. Nothing was changed."
                self.say(told(note, f"{remark} {aside}".strip()) if changed else same)
            if saved and place == self.place:
                saved()

        def refused(error: DeskError) -> None:
            if place == self.place:
                blamed = [error.about] if isinstance(error, InputError) and error.about in names else names
                self._unmended |= dict.fromkeys(blamed, refusal(error))
            self.say(refusal(error), "loss")
            if then and place == self.place:
                then()

        for name in names:
            self._unmended.pop(name, None)
        self.say()
        send_entry(self._pane, self._worker, work, done, refused)
        self.sent.emit()

    def dismiss(self) -> None:
        self._unmended.clear()
        self.say()

    def say(self, text: str = _HINT, tone: str = "dim") -> None:
        """Show a message, or the latest outstanding refusal in its place, and outline the refused cells."""
        if self._unmended and tone != "loss":
            text, tone = [*self._unmended.values()][-1], "loss"
        self.message.say(text, tone)
        for model, grid in self._grids.items():
            model.refused = set(self._unmended)
            grid.viewport().update()
