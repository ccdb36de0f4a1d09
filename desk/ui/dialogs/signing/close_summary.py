"""A close's summary in its form: the day's P&L and the PV in large type, above three small tables."""

from collections.abc import Mapping

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from desk.files.export.reports import Column, Report
from desk.text import figure
from desk.ui.widgets.basic import Text
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.closing.record import ClosedDay

_NAMES = ("P&L by cause", "P&L as PV and cash", "Cash and the next day")
_ROWS = 6  # in the longest table
_WIDTH = 310  # pixels of each table, which hold billions in cents


class CloseSummary(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.pnl, self.pv = Text(name="figure"), Text(name="figure")
        self._pnl_caption, self._pv_caption = Text(tone="dim"), Text(tone="dim")
        self.models = [ReportModel() for _ in _NAMES]
        self.views = [TableView(model, name) for model, name in zip(self.models, _NAMES, strict=True)]
        layout, answers, tables = QVBoxLayout(self), QHBoxLayout(), QHBoxLayout()
        layout.setContentsMargins(0, 0, 0, 0)
        for caption, amount in ((self._pnl_caption, self.pnl), (self._pv_caption, self.pv)):
            answers.addLayout(pair := QVBoxLayout(), 1)
            pair.setSpacing(0)
            pair.addWidget(caption)
            pair.addWidget(amount)
        answers.addStretch(1)
        for view in self.views:
            view.setMinimumWidth(_WIDTH)
            tables.addWidget(view, 1)
        layout.addLayout(answers)
        layout.addLayout(tables)

    def show_day(self, day: ClosedDay) -> None:
        since = f"since the close of {day.previous}" if day.previous else "in this first close"
        self._pnl_caption.say(f"P&L {since}, $", "dim")
        self.pnl.say(figure(day.pnl.total, signed=True), "loss" if round(day.pnl.total) < 0 else "")
        self._pv_caption.say("PV, $", "dim")
        self.pv.say(figure(day.pv), "loss" if round(day.pv) < 0 else "")
        for model, name, rows in zip(self.models, _NAMES, (_causes(day), _pv_and_cash(day), _cash(day)), strict=True):
            columns = Column("name", name), Column("value", "Amount" if name == _NAMES[-1] else "To the desk $", 2)
            totals = [at for at, label in enumerate(rows) if label == "P&L"]
            model.show(Report(name, "figures", columns, list(rows.items()), subtotals=totals))
        for view in self.views:  # a header has its height only once it has columns
            view.setFixedHeight(_ROWS * view.row_height + view.horizontalHeader().sizeHint().height() + 4)
        self.show()


def _causes(day: ClosedDay) -> Mapping[str, object]:
    pnl = day.pnl
    return {
        "Carry": pnl.carry,
        "Market": pnl.market,
        "New trades": pnl.new_trades,
        "Changes": pnl.changes,
        "Unexplained": pnl.unexplained,
        "P&L": pnl.total,
    }


def _pv_and_cash(day: ClosedDay) -> Mapping[str, object]:
    """Return the P&L's reconciliation, rounded to the cent so that the figures shown add up."""
    total, cash, opening = (round(each, 2) for each in (day.pnl.total, day.pnl.cash, day.pnl.opening))
    less = {"Less the opening balance": -opening} if opening else {}
    return {"Change in PV": total - cash + opening, "Cash": cash, **less, "P&L": total}


def _cash(day: ClosedDay) -> Mapping[str, object]:
    moved = round(sum(each.amount for each in day.cash), 2)
    return {
        "Cash and margin received, $": moved,
        "Of which futures' margin, $": moved - round(day.pnl.cash, 2),
        f"To receive by {day.next_date}, $": sum(each.amount for each in day.payments),
        "Payments by then": figure(len(day.payments)),
        "Resets by then": figure(sum(each.trades for each in day.resets)),
        "Trades in the close": figure(day.trades),
    }
