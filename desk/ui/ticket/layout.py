"""Where the full ticket's parts go, what its buttons say, and where it opens on the screen."""

from itertools import islice

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QVBoxLayout, QWidget

from desk.trades.products import Trait, has_trait
from desk.ui.ticket.fields import AMENDMENT, CONVENTIONS, DEAL
from desk.ui.ticket.terms_form import TermsForm

_FIELDS_WIDTH = 285
_TITLE_BAR = 30  # pixels; a window does not know its frame's height until it is shown


def main_fields(form: TermsForm, *, amending: bool) -> QHBoxLayout:
    """Add the shorthand line and the column of main fields to the form. Return the row that holds that column."""
    top, whole = QFormLayout(), QHBoxLayout()
    futures = (name for name, quote in form.snapshot.market.quotes.items() if quote.kind == "future")
    future = "".join(f"      sell 25 {name}" for name in islice(futures, 1))
    examples = f"rec 200m 5y 3.39 ABC      pay 50mm 2y5y sofr      fra 3x6 100m{future}      buy 100m 5y cap 4.5"
    form.line(top, "line", "S&horthand", examples)
    form.show_row("line", visible=not amending)
    column = form.column(DEAL | CONVENTIONS | (AMENDMENT if amending else {}))
    column.setMinimumWidth(_FIELDS_WIDTH)
    whole.setSpacing(12)
    whole.addWidget(column)
    form.body.setSpacing(8)
    form.body.addLayout(top)
    form.body.addLayout(whole, 1)
    form.setContentsMargins(0, 0, 0, 0)
    if outer := form.layout():
        outer.setContentsMargins(10, 10, 10, 8)
        outer.setSpacing(6)
    return whole


def stacked(panel: QWidget, tabs: QWidget) -> QVBoxLayout:
    """Return the price above the tabs, so that the form is narrow enough to stand beside the market grid."""
    right = QVBoxLayout()
    right.setSpacing(4)
    right.addWidget(panel)
    right.addWidget(tabs, 1)
    return right


def par_caption(form: TermsForm) -> str:
    """Return the text of the button that fills in the chosen product's fair level."""
    kind = form.kind
    if has_trait(kind, Trait.HAS_PREMIUM):
        struck = "strike" in (terms := form.terms()) or terms["rate"]
        return "Use fair &premium" if struck else "Strike at &par"
    if has_trait(kind, Trait.SECURITY, Trait.FUTURE):
        return "Use market &price"
    return "Use &par spread" if has_trait(kind, Trait.QUOTED_BY_SPREAD) else "Use &par rate"


def place_beside(form: QWidget, pane: QWidget) -> None:
    """Move a form to whichever side of `pane` has more room, and keep it on the screen."""
    form.resize(form.minimumSizeHint().width(), form.sizeHint().height())
    room, corner = pane.screen().availableGeometry(), pane.mapToGlobal(QPoint(0, 0))
    right_edge = corner.x() + pane.width()
    left = right_edge + 2 if room.right() - right_edge >= corner.x() - room.left() else corner.x() - form.width() - 2
    top = min(corner.y(), room.bottom() - form.height() - _TITLE_BAR)
    if room.width() >= form.width():
        left = max(min(left, room.right() + 1 - form.width()), room.left())
    form.move(left, max(top, room.top()))
