"""The preview of the futures that Book hedge would trade."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from desk.errors import DeskError
from desk.risk.hedging.hedges import Hedge
from desk.text import counted, exact, figure
from desk.trades.futures import Future
from desk.ui.dialogs.form import Form
from desk.ui.table_model import BLANK, Cell, Heading, TableModel
from desk.ui.table_view import TotalledTable
from desk.ui.widgets import Text, sentence
from desk.ui.worker import Worker


class _Orders(TableModel):
    headings = (
        Heading("Contract", "SR3H27MM", right=False),
        Heading("Side", "Sell", right=False),
        Heading("Lots", "00,000"),
        Heading("Price", "100.0000"),
    )

    def __init__(self) -> None:
        super().__init__()
        self.orders: Sequence[Future] = ()

    def show(self, orders: Sequence[Future], when_empty: str) -> None:
        self.orders, self.when_empty = orders, when_empty
        lots = {side: sum(each.quantity for each in orders if each.side == side) for side in ("buy", "sell")}
        total = ", ".join(f"{side} {figure(count)}" for side, count in lots.items() if count)
        self.total = [Cell(f"In all, {total}"), BLANK, BLANK, BLANK] if orders else []
        self.reset(len(orders))

    def cell(self, row: int, column: int) -> Cell:
        order = self.orders[row]
        texts = order.contract, order.side.capitalize(), figure(order.quantity), exact(order.price, 4)
        return Cell(texts[column], "loss" if order.side == "sell" and column == 1 else "text")


class HedgeForm(Form):
    def __init__(self, parent: QWidget, worker: Worker, booked: Callable[[list[str]], None]) -> None:
        super().__init__(parent, worker, "Book hedge", "Book")
        self._booked = booked
        self._hedge: Hedge | None = None
        self._portfolio = self.snapshot.view.portfolio
        whose = (
            "the whole book" if self._portfolio is None else f"portfolio {self._portfolio or '(none)'}, and go into it"
        )
        self.body.addWidget(
            Text(f"These trades at the grid's prices hedge {whose}. Ctrl+Z takes them all back.", wrap=True)
        )
        self.orders = _Orders()
        table = TotalledTable(self.orders, "Futures to trade")
        table.setMinimumHeight(340)
        self.message.setMinimumWidth(600)
        table.view.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.body.addWidget(table, 1)
        worker.drawn.connect(self._preview)
        self._preview()

    def _preview(self) -> None:
        def shown(result: Hedge | DeskError) -> None:
            if not self.is_open or self.saving:
                return
            self._hedge = hedge = result if isinstance(result, Hedge) else None
            self.orders.show(
                [each for each in hedge.trades if isinstance(each, Future)] if hedge else (),
                "There are no futures to trade." if hedge else "",
            )
            self.ok.setEnabled(bool(hedge and hedge.trades))
            self.ok.setText(f"Book {counted(len(hedge.trades), 'trade')}" if hedge and hedge.trades else "Book")
            (self.ok if self.ok.isEnabled() else self.cancel).setFocus()
            if hedge:
                left = "\n".join(f"Left open: {each}." for each in hedge.left_open)
                self.say(
                    left or "Nothing is left open but the rounding to whole contracts.", "warning" if left else "dim"
                )
            else:
                self.say(sentence(result), "loss")

        if self.is_open and not self.saving:
            self.worker.ask(lambda desk: desk.hedge(portfolio=self._portfolio), shown, shown, redraws=False)

    def submit(self) -> None:
        def done(ids: list[str]) -> None:
            self.accept()
            self._booked(ids)

        if hedge := self._hedge:
            self.save(lambda desk: desk.book_hedge(hedge, portfolio=self._portfolio), done)
