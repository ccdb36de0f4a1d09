"""The ticket's panel: the deal read back, and its price."""

import math
from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QGridLayout

from desk.risk.bonds import BondFigures
from desk.risk.valuation import Valuation
from desk.text import NO_VALUE, figure
from desk.trades.trade import SECURITIES
from desk.ui.widgets import Text

_CAPTIONS = {"par": "Par rate, %", "pv": "PV, $", "delta": "Delta, $/bp", "accrued": "Accrued, $"}


class PricePanel(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("pane")
        self.fair: tuple[str, str] | None = None  # the field, and the text, that would make the deal fair
        self.read_back, self.yields = Text(wrap=True), Text(tone="dim", wrap=True)
        self.read_back.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.yields.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self._captions = {key: Text(tone="dim") for key in _CAPTIONS}
        self.figures = {key: Text(name="figure") for key in _CAPTIONS}
        grid = QGridLayout(self)
        grid.addWidget(self.read_back, 0, 0, 1, len(_CAPTIONS))
        for column, key in enumerate(_CAPTIONS):
            grid.addWidget(self._captions[key], 1, column)
            grid.addWidget(self.figures[key], 2, column)
            grid.setColumnStretch(column, 1)
        grid.addWidget(self.yields, 3, 0, 1, len(_CAPTIONS))

    def clear(self, kind: str, *, parallel: bool) -> None:
        captions = dict(_CAPTIONS)
        if kind == "basis" or kind in SECURITIES:
            captions["par"] = "Par spread, bp" if kind == "basis" else "Clean price on the curve"
        if kind in SECURITIES:
            captions["accrued"] = "Accrued to settlement, $"
        if parallel:
            captions["delta"] = "Parallel, $/bp"
        for key, caption in captions.items():
            self._captions[key].setText(caption)
            self.figures[key].say(NO_VALUE, "dim")
        self.fair = None
        self.yields.setText("")
        self.yields.setVisible(kind in ("bill", "bond"))

    def show_price(self, kind: str, valuation: Valuation, bonds: Sequence[BondFigures], *, has_rate: bool) -> None:
        trade = valuation.trades
        if not valuation.complete or (kind in SECURITIES and not has_rate):
            return
        if kind in SECURITIES:
            field, fair, places = "price", next((each.clean for each in bonds if each.basis == "curve"), math.nan), 6
        elif kind == "basis":
            field, fair, places = "spread_bp", 1e4 * trade.par_rate[0], 2
        else:
            field, fair, places = "rate", 100 * trade.par_rate[0], 4
        self.fair = (field, f"{fair:.{places}f}") if math.isfinite(fair) and not trade.terms.rate_steps[0] else None
        shown = {"par": figure(fair, places)}
        if has_rate:
            shown |= {
                "pv": figure(trade.pv[0]),
                "delta": figure(trade.parallel_delta[0]),
                "accrued": figure(trade.accrued[0]),
            }
        if kind in SECURITIES:
            shown["accrued"] = figure(bonds[0].accrued / 100 * trade.terms.notional[0] if bonds else None)
        for key, text in shown.items():
            self.figures[key].say(text, "dim" if text == NO_VALUE else "loss" if text[0] == "-" else "")
        self.yields.setText("\n".join(_yields(each) for each in bonds if each.street_yield is not None))


def _yields(bond: BondFigures) -> str:
    def percent(rate: float | None) -> str:
        return f"{figure(None if rate is None else 100 * rate, 4)}%"

    where = "On the curve" if bond.basis == "curve" else "At the price"
    if bond.discount_rate is not None:
        return (
            f"{where}: discount {percent(bond.discount_rate)}, money market {percent(bond.money_market_yield)}, "
            f"bond-equivalent {percent(bond.street_yield)}"
        )
    return (
        f"{where}: {bond.thirty_seconds}, yield {percent(bond.street_yield)}, dirty {figure(bond.dirty, 4)}, "
        f"modified duration {figure(bond.modified, 3)}"
    )
