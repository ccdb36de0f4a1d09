"""What the End of day menu does."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import partial

from desk.internals import internals
from desk.store.closes import Head
from desk.ui.dialogs.close_forms import CatchUpForm, CloseForm
from desk.ui.dialogs.credit_forms import AgreementForm, CollateralForm
from desk.ui.dialogs.payments.base import AskPath
from desk.ui.dialogs.payments.payments_form import PaymentsForm
from desk.ui.dialogs.payments.statement_form import StatementForm
from desk.ui.dialogs.signing.exceptions_form import ExceptionsForm
from desk.ui.dialogs.versions.reopen_form import ReopenForm
from desk.ui.dialogs.versions.restate_form import RestateForm
from desk.ui.dialogs.versions.version_form import VersionForm
from desk.ui.shell.parts import WindowParts
from desk.ui.widgets.basic import sentence

_SHOWN = 20_000  # ms


class EndOfDay:
    def __init__(
        self, parts: WindowParts, save_report: Callable[[], None], save_version: Callable[[dt.date, int], None]
    ) -> None:
        self._save_report, self._save_version = save_report, save_version
        self._parts, self._window, self._worker = parts, parts.window, parts.worker

    def close(self) -> None:
        """Close the market date. If it is closed, and so is a later date, it can only be restated."""
        if not (snapshot := self._worker.snapshot):
            return
        if snapshot.date in [each.date for each in self._closes[:-1]]:
            self.restate(snapshot.date)
        else:
            form = CloseForm(self._window, self._worker, self.roll, self._save_report)
            self._parts.watching.pause_for(form)
            form.open()

    @property
    def _closes(self) -> Sequence[Head]:
        snapshot = self._worker.snapshot
        return internals(snapshot.risk).saved.closes if snapshot else ()

    def restate(self, date: dt.date | None = None) -> None:
        """Restate a closed day: by default the market date, or else the last close."""
        if not (snapshot := self._worker.snapshot) or not (dates := [each.date for each in self._closes]):
            self._worker.refused.emit("no day is closed, so there is nothing to restate")
        elif date and date not in dates:
            self._worker.refused.emit(f"{date} has been reopened, so go to it and close it again")
        else:
            RestateForm(
                self._window, self._worker, date or (snapshot.date if snapshot.date in dates else dates[-1])
            ).open()

    def reopen(self) -> None:
        if closes := self._closes:
            form = ReopenForm(self._window, self._worker, closes[-1])
            said = f"{form.date} is open again. Go to it and press F9 to close it."
            form.accepted.connect(lambda: self._window.statusBar().showMessage(said, _SHOWN))
            form.open()
        else:
            self._worker.refused.emit("no day is closed, so there is nothing to reopen")

    def show_version(self, date: dt.date, version: int) -> None:
        VersionForm(self._window, self._worker, date, version, partial(self._save_version, date, version)).open()

    def exceptions(self) -> None:
        if self._worker.snapshot:
            ExceptionsForm(self._window, self._worker).open()

    def catch_up(self) -> None:
        form = CatchUpForm(self._window, self._worker)
        self._parts.watching.pause_for(form)
        form.open()

    def roll(self) -> None:
        self._worker.ask(
            lambda desk: desk.roll(), lambda done: self._window.statusBar().showMessage(sentence(done), _SHOWN)
        )

    def payments(self, ask_path: AskPath) -> None:
        if self._worker.snapshot:
            PaymentsForm(self._window, self._worker, self._parts.panes.dialog_thread, ask_path).open()

    def statement(self, ask_path: AskPath) -> None:
        if self._worker.snapshot:
            StatementForm(self._window, self._worker, ask_path).open()

    def agreement(self, counterparty: str = "") -> None:
        if self._worker.snapshot:
            AgreementForm(self._window, self._worker, counterparty).open()

    def collateral(self, counterparty: str = "") -> None:
        if self._worker.snapshot:
            CollateralForm(self._window, self._worker, counterparty).open()
