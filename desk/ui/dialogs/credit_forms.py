"""The forms for a counterparty's netting and collateral agreement (CSA), and for a movement of collateral."""

from PySide6.QtWidgets import QFormLayout, QWidget

from desk.errors import InputError
from desk.files.cells import amount
from desk.internals import internals
from desk.market.checks import a_date
from desk.risk.credit.exposure import NO_AGREEMENT, Exposure
from desk.store.access.roles import Duty
from desk.text import figure
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import button, sentence
from desk.workflows.entry.typed_agreement import TERMS, agreement_of, texts_of

_WAYS = {"The desk received": 1, "The desk paid or gave back": -1}
_NONE_YET = "The book has no counterparty yet. Trade > Portfolios and counterparties adds one."


class AgreementForm(Form):
    """Edits or removes one counterparty's agreement."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker, counterparty: str) -> None:
        super().__init__(parent, worker, "Agreement", "Save")
        form = QFormLayout()
        party = self.choice(form, "counterparty", "&Counterparty", self.snapshot.names["counterparty"], counterparty)
        self.choice(form, "netting", TERMS["netting"].label, ("no", "yes"))
        for key, term in list(TERMS.items())[1:]:
            self.line(form, key, term.label, term.example).setMinimumWidth(300)
        self.body.addLayout(form)
        self.remove = button("Remove", lambda: self.save(lambda desk: desk.set_agreement(party.currentText(), None)))
        self.buttons.insertWidget(0, self.remove)
        party.currentIndexChanged.connect(self._load)
        self._load()

    def _load(self) -> None:
        """Fill the fields from the chosen counterparty's saved agreement."""
        name = self.texts()["counterparty"]
        saved = internals(self.snapshot.risk).saved.agreements.get(name)
        for key, text in texts_of(saved or NO_AGREEMENT).items():
            self.fields[key].setProperty("currentText" if key == "netting" else "text", text)
        bound = saved and saved.limit is not None and Duty.LOOSEN_LIMIT.refusal(self.snapshot.role)
        self.remove.setEnabled(bool(saved) and not bound)
        self.ok.setEnabled(bool(name))
        hint = "A threshold by rating holds for that rating and those above it; below the last, it is zero."
        hint += f" {sentence(bound)}" if bound else ""
        self.say(hint if name else _NONE_YET)

    def submit(self) -> None:
        texts = self.texts()
        name = texts.pop("counterparty")
        try:
            agreement = agreement_of(texts)
        except InputError as error:
            self.refuse(error)
        else:
            self.save(lambda desk: desk.set_agreement(name, agreement))


def _position(row: Exposure) -> str:
    """Say how much collateral is held or posted, and what call is due."""
    held = f"The desk {'has posted' if row.held < 0 else 'holds'} ${figure(abs(row.held))}."
    if row.pv is None:
        return f"{held} Some trades have no value, so any call is unknown."
    if not row.call:
        return f"{held} No call is due."
    return f"{held} ${figure(abs(row.call))} is due {'to' if row.call > 0 else 'from'} the desk."


class CollateralForm(Form):
    """Records collateral that the desk has received from a counterparty, or paid to it."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker, counterparty: str) -> None:
        super().__init__(parent, worker, "Record collateral", "Record")
        form = QFormLayout()
        party = self.choice(form, "counterparty", "&Counterparty", self.snapshot.names["counterparty"], counterparty)
        self.choice(form, "way", "&Way", _WAYS)
        self.line(form, "amount", "&Amount, $", "such as 2.5m")
        self.line(form, "date", "&Date", "YYYY-MM-DD", str(self.snapshot.date))
        self.line(form, "note", "&Note")
        self.body.addLayout(form)
        party.currentIndexChanged.connect(self._load)
        self._load()

    def _load(self) -> None:
        """Show the counterparty's position, and fill in the call that is due unless an amount has been typed."""
        name = self.texts()["counterparty"]

        def shown(found: list[Exposure]) -> None:
            if self.is_open and name == self.texts()["counterparty"]:
                self.say(_position(found[0]) if found else "The desk holds $0. No call is due.")
                call = (found[0].call if found else None) or 0.0
                if not self.fields["amount"].property("modified"):
                    self.fields["way"].setProperty("currentIndex", int(call < 0))
                    self.fields["amount"].setProperty("text", str(figure(abs(call), 2)) if call else "")

        self.ok.setEnabled(bool(name))
        self.say("" if name else _NONE_YET)
        if name and self.snapshot.market.quotes:
            self.worker.ask(lambda desk: internals(desk).risk.view(None, name).exposures(), shown, redraws=False)

    def submit(self) -> None:
        texts = self.texts()
        try:
            dollars, date = _WAYS[texts["way"]] * amount(texts["amount"], "amount"), a_date(texts["date"], "date")
        except InputError as error:
            self.refuse(error)
        else:
            self.save(lambda desk: desk.move_collateral(texts["counterparty"], dollars, date=date, note=texts["note"]))
