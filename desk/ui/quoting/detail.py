"""The selected quote in full: its read-back, its legs, its figures and its largest risks."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from desk.risk.levels import Mark
from desk.risk.sensitivities.deltas import VOLATILITY_LABELS
from desk.risk.valuation import Valuation
from desk.text import NO_VALUE, figure, listed
from desk.ui.quoting.dealing import Question
from desk.ui.quoting.risk_tables import LegsTable, QuoteLadder, StrikesTable
from desk.ui.widgets.basic import Text, sentence, tip
from desk.ui.widgets.table_model import part_delta
from desk.ui.widgets.table_view import TableView, TotalledTable
from desk.workflows.entry.requests import Request
from desk.workflows.screen.live_quotes import Detail
from desk.workflows.screen.snapshots import Snapshot, is_short_of_delta
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.option_risks import HINTS, option_risks
from desk.workflows.trading.package_deals import PackageDeal
from desk.workflows.trading.two_way import convention_of

_MOST_LEGS = 3  # in sight at once
_HINTS = {
    "profit": "What the desk makes on the deal that is read back.",
    "delta": "The deal's gain for a parallel rise of 1 bp in rates.",
    "carry": "What the position earns over the horizon if the forward rates do not come about.",
    "roll": "What the position gains over the horizon as it ages down a curve that keeps its shape.",
}
_OF_OPTIONS = HINTS | {"which": "Whether the delta moves the smile with the forward rate, or holds volatilities still."}


class ReadBack(QWidget):
    """The deal in words, under anything that must be checked, and above a package's legs."""

    def __init__(self) -> None:
        super().__init__()
        self.checks, self.words, self.notes = Text(wrap=True), Text(wrap=True), Text(wrap=True)
        page, self._scroll = QFrame(), QScrollArea(widgetResizable=True)
        page.setObjectName("pane")
        lines = QVBoxLayout(page)
        lines.setContentsMargins(8, 4, 8, 2)
        lines.setSpacing(3)
        for each in (self.checks, self.words, self.notes):
            lines.addWidget(each)
        lines.addStretch()
        self._scroll.setWidget(page)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setMinimumHeight(1)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.legs = LegsTable()
        self._legs = TableView(self.legs, "The package's legs")
        self._legs.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.strikes = StrikesTable()
        self._strikes = TableView(self.strikes, "The options' strikes")
        self._strikes.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(0)
        whole.addWidget(self._scroll, 1)
        whole.addWidget(self._legs)
        whole.addWidget(self._strikes)
        self.say("")

    def chosen_leg(self) -> int | None:
        """Return the place of the leg that the user has selected, if any."""
        return next(iter((self._strikes if self.strikes.count else self._legs).selected_rows()), None)

    def say(self, text: str, tone: str = "dim") -> None:
        """Show a message in place of a deal."""
        self._put(("", ""), (text, tone), "")
        self._show_legs((), ())

    def show_question(self, question: Question) -> None:
        doubts = " ".join([*map(sentence, question.doubts), "If that is meant, press Alt+B."])
        self.show_detail(question.detail, current=True, lead_in="")
        self.checks.say(doubts, "loss")
        self.checks.show()
        self._scroll.verticalScrollBar().setValue(0)

    def show_detail(self, detail: Detail, *, current: bool, lead_in: str) -> None:
        deal, request = detail.deal, detail.request
        assert deal
        assert request
        checks = (*deal.doubts, *deal.questions) if request.sized else ()
        notes = [" ".join(sentence(each) for each in deal.cautions if each not in deal.questions)]
        words = deal.words
        if isinstance(deal, PackageDeal):  # its legs are in the table, so their words come last
            names = sorted({leg.trade.counterparty for leg in deal.legs} - {""})
            words = deal.headline + (f" It is with {listed(names, 3)}." if names else "")
            notes += deal.leg_words
        elif deal.premiums:  # this comes first, as the pane has room for only a few lines
            words = f"The premium is {figure(deal.premiums.dealt_bp, 2)} bp. {words}"
        words = f"{lead_in} {words}".strip()
        if (own := detail.at_own_price) and lead_in == which_deal(detail):  # on scratch quotes no key deals
            words = f"{_which_key(own.request)} {own.headline} Its profit is ${figure(own.profit.dollars)}.\n{words}"
        self._put(
            (" ".join(map(sentence, checks)), "warning" if current else "dim"),
            (words, "" if current else "dim"),
            "\n".join(filter(None, notes)),
        )
        legs = deal.legs if isinstance(deal, PackageDeal) else (deal,)
        is_listed = isinstance(deal, PackageDeal) and request.sized and not deal.premiums
        self._show_legs(legs if is_listed else (), legs if deal.premiums else ())
        self._legs.stale = self._strikes.stale = not current

    def _put(self, checks: tuple[str, str], words: tuple[str, str], notes: str) -> None:
        for label, (text, tone) in ((self.checks, checks), (self.words, words), (self.notes, (notes, "dim"))):
            label.say(text, tone)
            label.setVisible(bool(text))

    def _show_legs(self, legs: Sequence[Deal], options: Sequence[Deal]) -> None:
        self.legs.show(legs)
        self.strikes.show(options)
        for count, view in ((self.legs.count, self._legs), (self.strikes.count, self._strikes)):
            view.setFixedHeight(view.horizontalHeader().sizeHint().height() + min(count, _MOST_LEGS) * view.row_height)
            view.setVisible(count > 0)


def which_deal(detail: Detail) -> str:
    """Return the words that say which deal is read back, and so which key would book it."""
    if not (request := detail.request):
        return ""
    if not request.sized:
        return "A level alone, read back with a stand-in size:"
    if detail.as_typed:
        return "As typed (Ctrl+Enter):"
    return _which_key(request) if request.legs[0].at_own_price else ""


def _which_key(request: Request) -> str:
    return "On the bid (F7):" if request.side == convention_of(request).sides[0] else "On the offer (F8):"


class RiskPanel(QWidget):
    """The deal's profit, delta, carry and roll-down, above its ladder with the largest rows first."""

    def __init__(self) -> None:
        super().__init__()
        self.captions = {key: Text(tone="dim") for key in _HINTS | _OF_OPTIONS}
        self.figures = {key: Text(name="figure") for key in _HINTS | _OF_OPTIONS}
        self.ladder = QuoteLadder()
        self._table = TotalledTable(self.ladder, "The quote's ladder")
        self._table.view.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._table.view.setMinimumHeight(1)
        grid = QGridLayout()
        grid.setContentsMargins(6, 2, 6, 0)
        grid.setVerticalSpacing(0)
        grid.setHorizontalSpacing(8)
        for column, key in enumerate(_HINTS):
            grid.addWidget(self.captions[key], 0, column)
            grid.addWidget(self.figures[key], 1, column)
            grid.setColumnStretch(column, 1)
        for column, key in enumerate(_OF_OPTIONS):
            for row, label in enumerate((self.captions[key], self.figures[key]), start=2):
                grid.addWidget(label, row, column)
                label.setToolTip(tip(_OF_OPTIONS[key]))
                label.hide()
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(0)
        whole.addLayout(grid)
        whole.addWidget(self._table, 1)

    def show_detail(self, detail: Detail | None, mark: Mark | None, snapshot: Snapshot, *, current: bool) -> None:
        """Show a quote's figures. `mark` is the snapshot's own, and the rest is dimmed unless it is `current`."""
        deal, request = (detail.deal, detail.request) if detail else (None, None)
        priced = deal if deal and request and request.sized and deal.valuation.complete else None
        unpriced = request is not None and any(leg.unpriced for leg in request.legs)
        horizon = snapshot.view.horizon
        # A mark's carry and roll are a receiver's.
        sign = -request.side_sign if request else 1
        whose = f"They are the desk's when it {request.side}s." if request else ""
        rows: Sequence[tuple[str, str, float | None, int]] = (
            ("profit", "Profit, $", priced.profit.dollars if priced and not unpriced else None, 0),
            ("delta", "Delta, $/bp", priced.valuation.parallel_delta if priced else None, 0),
            ("carry", f"{horizon} carry, bp", _signed(mark.carry_bp if mark and request else None, sign), 2),
            ("roll", f"{horizon} roll, bp", _signed(mark.roll_bp if mark and request else None, sign), 2),
        )
        why = sentence(f"there is no carry or roll-down: {mark.why_no_carry}") if mark and mark.why_no_carry else whose
        for key, caption, value, places in rows:
            self._put(key, caption, figure(value, places), current=current or key in ("carry", "roll"))
            self.captions[key].setToolTip(tip(f"{_HINTS[key]} {why if key in ('carry', 'roll') else ''}".strip()))
        if priced and current and is_short_of_delta(priced.valuation):
            self.figures["delta"].say(*part_delta(priced.valuation.parallel_delta)[:2])
        if priced and (priced.valuation.vega or priced.premiums):  # an option has no carry, and its vega matters more
            self._put("carry", f"Vega, {snapshot.vega_unit}", figure(priced.valuation.vega), current=current)
            self._put("roll", "", "", current=current)
            self.captions["carry"].setToolTip("")
        if priced and priced.premiums:
            self._put("roll", "Premium, $", figure(priced.premiums.dealt), current=current)
            self.captions["roll"].setToolTip(tip("What the buyer pays."))
        self._show_option_risks(priced.valuation if priced else None, current=current)
        if current or not priced:
            self.ladder.show(priced.valuation if priced else None, None, snapshot.valuation, snapshot.view)
        self._table.view.stale = bool(priced) and not current

    def _show_option_risks(self, valuation: Valuation | None, *, current: bool) -> None:
        """Show the second row of figures, which only a deal that depends on a volatility has."""
        risks = option_risks(valuation) if valuation else {}
        shown = {key: (caption, figure(value)) for key, (caption, value) in risks.items()}
        if valuation and (which := valuation.deltas.volatilities):
            shown["which"] = "Which delta", VOLATILITY_LABELS[which]
        for key in _OF_OPTIONS:
            self._put(key, *shown.get(key, ("", "")), current=current)
            for label in (self.captions[key], self.figures[key]):
                label.setVisible(key in shown)

    def _put(self, key: str, caption: str, text: str, *, current: bool) -> None:
        self.captions[key].setText(caption)
        self.figures[key].say(text, "dim" if text == NO_VALUE else "loss" if text[:1] == "-" and current else "")
        self.figures[key].setEnabled(current)


def _signed(value: float | None, sign: int) -> float | None:
    return None if value is None else sign * value
