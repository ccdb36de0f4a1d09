"""The form that chooses the SABR model of a curve's swaptions."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFormLayout, QWidget

from desk.errors import InputError
from desk.files.cells import number
from desk.text import plain
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text
from desk.workflows.desk import Desk
from desk.workflows.market.smile_edits import model_in

_NORMAL, _SHIFTED = "Normal", "Shifted lognormal"


class SabrForm(Form):
    """Sets a curve's beta and shift. Lognormal quotes have a shift already, and cannot take normal SABR."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker, curve: str) -> None:
        super().__init__(parent, worker, "SABR model", "Save")
        self._curve, model, form = curve, model_in(self.snapshot.market, curve), QFormLayout()
        self._has_shift = not model.lognormal
        self.body.addWidget(Text(f"For the {curve} swaptions of {self.snapshot.date}. A roll carries it forward."))
        self.body.addLayout(form)
        choices = [_SHIFTED] if model.lognormal else [_NORMAL, _SHIFTED]
        self._model = self.choice(form, "model", "&Model", choices, _NORMAL if model.is_normal else _SHIFTED)
        self.line(form, "beta", "&Beta", "from 0 to 1", plain(0.5 if model.is_normal else model.beta))
        shift = "" if model.is_normal else plain(round(100 * model.shift, 8))
        self.line(form, "shift", "&Shift, %", "such as 3", shift).setEnabled(self._has_shift)
        self._model.currentIndexChanged.connect(self._suit_model)
        self._suit_model()

    def _suit_model(self) -> None:
        shifted = self._model.currentText() == _SHIFTED
        for key in ("beta", "shift"):
            self.show_row(key, visible=shifted)
        if not self._has_shift:
            self.say("The quotes are lognormal, so the model takes their shift.")
        elif shifted:
            self.say("The quotes stay in bp. Volatilities rise with rates, and no rate falls below minus the shift.")
        else:
            self.say("Beta is 0. The smile moves with the forward rate, and rates may be negative.")
        QTimer.singleShot(0, self, self.fit_screen)

    def submit(self) -> None:
        texts = self.texts()

        def work(desk: Desk) -> None:
            if texts["model"] == _NORMAL:
                desk.set_sabr(None, curve=self._curve)
                return
            shift = number(texts["shift"].removesuffix("%"), "shift") if self._has_shift and texts["shift"] else None
            try:
                desk.set_sabr(number(texts["beta"], "beta"), shift, curve=self._curve)
            except InputError as error:
                raise InputError(str(error), "beta" if error.field == "quote" else error.field) from None

        self.save(work)
