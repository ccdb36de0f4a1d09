"""The form that previews a counterparty's valuation statement, and saves it as a file to send."""

from functools import partial

from PySide6.QtWidgets import QWidget

from desk.errors import DeskError, InputError
from desk.files.export.reports import Column, Report
from desk.internals import internals
from desk.ui.dialogs.payments.base import AskPath, ResultForm
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import sentence
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_view import TotalledTable
from desk.workflows.payments.statements import SIDES, Statement, letter_of

_SIDES = dict(zip(("The desk's side", "Their side"), SIDES, strict=True))
_FILES = {"Web page (*.html)": ".html", "Excel workbook (*.xlsx)": ".xlsx"}
_NOT_PREVIEWED = ("trade_date", "other_terms")  # so that the values are in sight without scrolling


class StatementForm(ResultForm):
    """Saves exactly the statement that it shows, even if the quotes have moved since."""

    def __init__(self, parent: QWidget, worker: Worker, ask_path: AskPath) -> None:
        super().__init__(parent, worker, "Valuation statement", "Save…", ask_path)
        self.statement: Statement | None = None
        parties = self.choice(self.beside(), "counterparty", "&Counterparty", ())
        self.line(self.beside(), "date", "&Date", "YYYY-MM-DD", str(self.snapshot.date)).setFixedWidth(110)
        self.choice(self.beside(), "side", "&Signs from", _SIDES)
        self.line(self.beside(), "sender", "&From", "your firm's name").setMinimumWidth(200)
        self.lines = ReportModel()
        table = TotalledTable(self.lines, "Statement")
        self.body.addWidget(table, 1)
        self.also_tabbed.append(table.view)
        self.start(parties)

    def clear(self, why: str) -> None:
        self.statement = None
        self.lines.show(None, why)
        self.headline.say(" ", "")
        self.ok.setEnabled(False)
        self.remark((), (), ())

    def load(self) -> None:
        texts = self.texts()
        if not texts["counterparty"]:
            self.clear("The book has no counterparty yet. Trade > Portfolios and counterparties adds one.")
            return
        asked = texts["counterparty"], texts["date"], _SIDES[texts["side"]], texts["sender"]
        done = partial(self._show, texts)
        self.worker.ask(lambda desk: internals(desk).payments.statement(*asked), done, done, redraws=False)

    def _show(self, texts: dict[str, str], result: Statement | DeskError) -> None:
        if not self.is_open or texts != self.texts():
            return
        if isinstance(result, DeskError):
            self.clear("There is no statement to show.")
            self.say(sentence(result), "loss", result.field if isinstance(result, InputError) else "")
            return
        self.statement, letter = result, letter_of(result)
        columns = [Column(each.key) if each.key in _NOT_PREVIEWED else each for each in letter.columns]
        table = Report(letter.title, "trades", columns, letter.rows, total=letter.total)
        self.lines.show(table if letter.rows else None, "The desk has no open trade with this counterparty.")
        self.headline.say(str(result), "" if result.complete else "loss")
        self.ok.setEnabled(True)
        self.remark(
            result.problems, result.warnings, ["The file has each trade's full terms, and none of these remarks."]
        )

    def submit(self) -> None:
        found = self.statement
        if found and (path := self.ask_path(self, f"statement {found.counterparty} {found.date}", _FILES)):
            self.save(lambda _: found.save(path), lambda _: self.remark(found.problems, (), [f"Saved as {path}"]))
