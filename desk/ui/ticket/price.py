"""The ticket's price panel: the deal read back in words, and its price and risk."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout

from desk.market.market import Market
from desk.risk.analytics.bonds import BondFigures
from desk.risk.sensitivities.deltas import MEANINGS, NAMES
from desk.text import NO_VALUE, figure
from desk.trades.futures import BondFuture, Future
from desk.trades.products import PRODUCTS, Trait, has_trait, types_with
from desk.trades.swaps import Swap
from desk.trades.table import as_row
from desk.trades.terms import DollarTerms
from desk.ui.blotter.columns import VEGA
from desk.ui.widgets.basic import Text, tip
from desk.ui.widgets.table_model import part_delta
from desk.workflows.screen.snapshots import is_short_of_delta
from desk.workflows.studies.options import UNITS
from desk.workflows.trading.deals import Deal, fair_price_of
from desk.workflows.trading.option_risks import HINTS, option_risks
from desk.workflows.wording.strikes import strike_cells

# Each figure's caption and tooltip.
_FIGURES = {
    "par": ("Par rate, %", ""),
    "treasuries": ("Over Treasuries, bp", "The deal's rate, or its par rate, less the Treasury yield of its term."),
    "delta": (f"{NAMES['delta']}, $/bp", "Change in PV for a parallel rise of 1 bp in rates."),
    "basis": (f"{NAMES['basis']}, $/bp", MEANINGS["basis"]),
    "accrued": ("Accrued, $", ""),
    "pv": ("Profit, $", "Its PV, plus any cash on the day."),
    "running": ("Profit, bp running", "The profit as basis points a year on the rate."),
    "upfront": ("Profit, bp up front", "The profit as basis points of the notional."),
    "vega": ("Vega, $", VEGA),
    "premium": ("Premium, $", "What the buyer pays."),
    "fair": ("Fair premium, $", "On the market's volatilities."),
    "implied": ("Implied vol", "The flat volatility that gives the premium dealt. A collar has none."),
    "market": ("Market vol", "The flat volatility that gives the fair premium."),
    **{key: ("", hint) for key, hint in HINTS.items()},  # a priced deal gives their captions
}
# The figures that each kind of product shows, in order.
_OF_A_SWAP = ("par", "treasuries", "delta", "accrued", "pv", "running", "upfront", "vega")
_OF_A_BASIS_SWAP = ("par", "basis", *_OF_A_SWAP[2:])
_OF_AN_OPTION = ("premium", "fair", "implied", "market", "pv", "delta", "vega", "par", *HINTS)
# The caption of a product's fair level, where that is not a par rate.
_FAIR = {
    **dict.fromkeys(types_with(Trait.QUOTED_BY_SPREAD), "Par spread, bp"),
    **dict.fromkeys(types_with(Trait.RATE_STRIKE), "At the money, %"),
    "future_option": "Fair price, points",
    "future": "Price in the grid",
    "bond_future": "Price on the curve",
    **dict.fromkeys(types_with(Trait.SECURITY), "Clean, on the curve"),
}


class PricePanel(QFrame):
    """Shows the deal in words, above the figures that depend on its product."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("pane")
        self._vega = ""  # the vega's caption, with its unit
        self.fair: tuple[str, str] | None = None  # the field, and the text, that would make the deal fair
        self.read_back, self.yields = Text(wrap=True), Text(tone="dim", wrap=True)
        self.read_back.setMinimumHeight(3 * self.fontMetrics().lineSpacing() + 2)
        self.read_back.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.yields.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self._captions = {key: Text(tone="dim") for key in _FIGURES}
        self.figures = {key: Text(name="figure") for key in _FIGURES}
        self._grid = grid = QGridLayout(self)
        self._placed: tuple[str, ...] = ()
        grid.setVerticalSpacing(2)
        grid.addWidget(self.read_back, 0, 0, 1, 4)
        for key, (_, hint) in _FIGURES.items():
            for label in (self._captions[key], self.figures[key]):
                label.setToolTip(tip(hint))
                label.setParent(self)
        for column in range(4):
            grid.setColumnStretch(column, 1)
        grid.addWidget(self.yields, 7, 0, 1, 4)

    def _place(self, keys: tuple[str, ...]) -> None:
        """Lay out those figures, four to a row, and hide the others."""
        if keys == self._placed:
            return
        self._placed = keys
        for key in _FIGURES:
            for down, label in enumerate((self._captions[key], self.figures[key]), start=1):
                self._grid.removeWidget(label)
                label.setVisible(key in keys)
                if key in keys:
                    line, column = divmod(keys.index(key), 4)
                    self._grid.addWidget(label, down + 2 * line, column)

    def clear(self, kind: str, *, amending: bool, vega_unit: str) -> None:
        """Set the captions for a product, and blank the figures."""
        self._place(
            _OF_AN_OPTION if has_trait(kind, Trait.HAS_PREMIUM) else _OF_A_BASIS_SWAP if kind == "basis" else _OF_A_SWAP
        )
        self._vega = f"Vega, {vega_unit}"
        captions = {key: caption for key, (caption, _) in _FIGURES.items()}
        captions["par"] = _FAIR.get(kind, captions["par"])
        if has_trait(kind, Trait.SECURITY):
            captions["accrued"] = "Accrued to settle, $"
        captions["vega"] = self._vega
        absent = {
            "par": kind == "bond_option",
            "vega": not (has_trait(kind, Trait.OPTION) or "constant_maturity" in PRODUCTS[kind].fields),
            "treasuries": not has_trait(kind, Trait.OVER_TREASURIES),
            "accrued": has_trait(kind, Trait.FUTURE),
            "running": amending or has_trait(kind, Trait.SECURITY, Trait.FUTURE),
            "upfront": amending or has_trait(kind, Trait.FUTURE),
        }
        absent |= dict.fromkeys(HINTS, True)
        for key, caption in (captions | ({"pv": "PV, $"} if amending else {})).items():
            self._captions[key].setText("" if absent.get(key) else caption)
            self.figures[key].say("" if absent.get(key) else NO_VALUE, "dim")
        self.fair = None
        self.yields.setText("")
        self.yields.setVisible(has_trait(kind, Trait.HAS_YIELD, Trait.HAS_PREMIUM))

    def show_price(self, kind: str, deal: Deal, market: Market) -> None:
        """Show a priced deal's figures, and set `fair`. Call `clear` first."""
        if not deal.valuation.complete:
            return
        trade, terms = deal.valuation.trades, deal.terms
        if kind == "future_option":
            field, fair, places = "price", fair_price_of(as_row(deal.trade), deal.valuation, ()), 4
        elif has_trait(kind, Trait.RATE_FUTURE):
            assert isinstance(terms, Future)
            quote = market.quotes.get(terms.contract)
            field, fair, places = "price", quote.value if quote else math.nan, 4
        elif has_trait(kind, Trait.SECURITY, Trait.DELIVERS):
            if isinstance(terms, BondFuture) and terms.contract in market.bond_futures:
                self._captions["par"].setText(_FAIR["future"])
            field, fair, places = "price", fair_price_of(as_row(deal.trade), deal.valuation, deal.bonds), 6
        else:
            field, fair, places = (
                ("spread_bp", 1e4 * deal.par_rate, 2)
                if has_trait(kind, Trait.QUOTED_BY_SPREAD)
                else ("rate", 100 * deal.par_rate, 4)
            )
        stepped = isinstance(terms, Swap) and bool(terms.rate_steps)
        self.fair = (field, f"{fair:.{places}f}") if math.isfinite(fair) and not stepped else None
        shown = {"par": figure(fair, places), "treasuries": figure(1e4 * deal.over_treasuries, 2)}
        delta = trade.parallel_delta[0]
        shown["delta"] = part_delta(delta).text if is_short_of_delta(deal.valuation) else figure(delta)
        self._captions["delta"].setText(_FIGURES["delta"][0] + deal.valuation.deltas.label)
        for key, (caption, value) in option_risks(deal.valuation).items():
            self._captions[key].setText(caption)
            shown[key] = figure(value)
        shown["basis"] = figure(deal.valuation.deltas.basis)
        shown["vega"] = figure(trade.vega[0])
        if trade.vega[0]:  # a swap in arrears, or on a foreign index, has some too
            self._captions["vega"].setText(self._vega)
        if premiums := deal.premiums:
            shown |= {"premium": figure(premiums.dealt), "fair": figure(premiums.fair)}
            for key, value in (("implied", premiums.implied_volatility), ("market", premiums.market_volatility)):
                self._captions[key].setText(f"{key.capitalize()} vol, {UNITS[premiums.unit]}")
                shown[key] = figure(value, 2)
            if hasattr(terms, "premium") and not deal.unpriced:
                self.fair = "premium", f"{premiums.fair:,.2f}"
        if not deal.unpriced:
            profit = deal.profit
            accrued = trade.accrued[0]
            if deal.bonds:
                assert isinstance(terms, DollarTerms)
                accrued = deal.bonds[0].accrued / 100 * terms.notional
            shown |= {"pv": figure(profit.dollars), "accrued": figure(accrued)}
            shown |= {"running": figure(profit.running, 2), "upfront": figure(profit.upfront, 2)}
        for key, text in shown.items():
            if self._captions[key].text():
                self.figures[key].say(text, "dim" if text == NO_VALUE else "loss" if text[0] == "-" else "")
        yields = (_yields(each) for each in deal.bonds if each.street_yield is not None)
        self.yields.setText(_of_an_option(deal) if deal.premiums else "\n".join(yields))


def _of_an_option(deal: Deal) -> str:
    """Return an option's premium in basis points, and where each of its strikes lies."""
    assert deal.premiums
    words = f"Premium {figure(deal.premiums.dealt_bp, 2)} bp, fair {figure(deal.premiums.fair_bp, 2)} bp."
    for strike in deal.strikes:
        level, _, away, volatility = strike_cells(strike)
        words += f" {strike.right.capitalize()} at {level}: {away} bp from the money, vol {volatility}."
    return words


def _yields(bond: BondFigures) -> str:
    """Return one line with a bill's or a bond's yields."""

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
