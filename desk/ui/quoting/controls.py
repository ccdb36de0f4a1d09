"""The ticket's dealing buttons and its two widths."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from desk.errors import InputError
from desk.text import plain
from desk.ui.quoting.dealing import Dealing
from desk.ui.quoting.quotes import Quotes, width_in
from desk.ui.quoting.quotes_table import BID, OFFER
from desk.ui.ticket.texts import why_nothing_is_dealt
from desk.ui.widgets.basic import Text, button, restyle, row, tip
from desk.ui.widgets.fields import WindowField
from desk.workflows.entry.packages.request import ON_A_RATE
from desk.workflows.trading.two_way import lacks_for_booking

_KEYS = {BID: "F7", OFFER: "F8"}


class Widths(QWidget):
    """The selected quote's own width, and the default. A width takes effect as it is typed."""

    refused = Signal(str)  # why a width cannot be used; empty once it can
    finished = Signal()

    def __init__(self, quotes: Quotes) -> None:
        super().__init__()
        self._quotes = quotes
        self.own, self.usual = WindowField(), WindowField()
        parts: list[QWidget] = []
        for field, label, hint in (
            (self.own, "&Width", "This quote's, from bid to offer (Alt+W). Leave it empty for the default."),
            (self.usual, "&Default", "The width of every quote that has none of its own (Alt+D). It is remembered."),
        ):
            caption = Text(label, "dim")
            caption.setBuddy(field)
            field.setFixedWidth(44)
            field.setAlignment(Qt.AlignmentFlag.AlignRight)
            field.setToolTip(tip(f"{hint} It is in bp, or in 32nds for a Treasury future."))
            field.textEdited.connect(lambda _, field=field: self._take(field))
            field.returnPressed.connect(self.finished)
            field.editingFinished.connect(self._restore)
            parts += [caption, field]
        self.setLayout(row(*parts, spacing=4))

    def _take(self, field: QLineEdit) -> None:
        text, quotes = field.text().strip(), self._quotes
        try:
            if field is self.usual:
                quotes.set_usual_width(width_in(text))
            elif quotes.selected:
                quotes.selected.own_width = width_in(text) if text else None
                quotes.refresh()
        except InputError as error:
            restyle(field, "refused", text not in ("", "."))
            self.refused.emit(str(error) if text not in ("", ".") else "")
        else:
            restyle(field, "refused", False)
            self.refused.emit("")

    def _restore(self) -> None:
        self.show_widths(also_focused=True)

    def show_widths(self, *, also_focused: bool = False) -> None:
        """Show the widths that are in use, but leave alone the field that is being typed in."""
        quote, usual = self._quotes.selected, plain(self._quotes.usual_width)
        own = "" if not quote or quote.own_width is None else plain(quote.own_width)
        self.own.setPlaceholderText(usual)
        self.own.setEnabled(quote is not None)
        for field, text in ((self.own, own), (self.usual, usual)):
            if (also_focused or not field.hasFocus()) and field.text() != text:
                field.setText(text)
                restyle(field, "refused", False)


class DealButtons(QWidget):
    """A button for each way to deal the selected quote. Each says what the desk would do, and at what price."""

    def __init__(self, quotes: Quotes, dealing: Dealing, open_form: Callable[[], object]) -> None:
        super().__init__()
        self._quotes = quotes
        self.sides = {place: button("", partial(dealing.on_side, place)) for place in _KEYS}
        self.as_typed = button("Book as typed", dealing.as_typed, "At the line's own side and rate (Ctrl+Enter)")
        self.form = button("All terms…", open_form, "Open this quote in the full ticket (Ctrl+Shift+T)")
        widest = self.fontMetrics().horizontalAdvance("F8  Desk receives 000.00000")
        for each in self.sides.values():  # so that no button moves when a price changes
            each.setStyleSheet(f"min-width: {widest}px")
        buttons: list[QPushButton] = [*self.sides.values(), self.as_typed, self.form]
        for each in buttons:
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # so that Space or Enter can never deal
        self.setLayout(row(*buttons))

    def show_quote(self) -> None:
        quotes, quote = self._quotes, self._quotes.selected
        shown = quotes.shown[quote] if quote else None
        price, request = shown.price if shown else None, quote.reading.request if quote and quote.reading else None
        stopped = why_nothing_is_dealt(quotes.snapshot) if quotes.snapshot else "no book is open"
        ready = bool(shown and not shown.updating and request and request.sized and not stopped)
        for place, each in self.sides.items():
            side = (price.convention.sides if price else ON_A_RATE)[place]
            level = price.on(side) if price else None
            at = f" {price.shown(level)}" if price and level is not None else ""
            each.setText(f"{_KEYS[place]}  Desk {side}s{at}")
            each.setEnabled(ready and level is not None)
            each.setToolTip(tip(f"Nothing can be dealt, as {stopped}." if stopped else ""))
        self.as_typed.setEnabled(ready and request is not None and not lacks_for_booking(request))
