"""The strip across the top: the book's totals, and the market date."""

import datetime as dt
from collections.abc import Callable, Container

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from desk.risk.sensitivities.deltas import MEANINGS, NAMES, which_delta
from desk.risk.sensitivities.vega import EITHER_UNIT, PER_BP, PER_POINT
from desk.risk.valuation import futures_stand_alone, nothing_valued, vega_by_unit
from desk.text import Figure, figure
from desk.ui.blotter.columns import VEGA
from desk.ui.filters import matches_nothing
from desk.ui.widgets.basic import Text, button, row, tip
from desk.ui.widgets.date_picker import DatePicker
from desk.ui.widgets.table_model import ABOUT, PART_DELTA, UPDATING, part_delta
from desk.ui.widgets.wrapping_row import WrappingRow
from desk.workflows.screen.snapshots import Snapshot

_FIGURES = {
    "pv": ("PV $", "The book's value to the desk, accrued interest included."),
    "pnl": ("Day P&L $", ""),
    "change": (
        "From edits $",
        "What the edits to the quotes since the date was opened have gained or lost on these trades. "
        "A trade counts only the edits made after it was booked, so a hedge does not undo an earlier loss.",
    ),
    **{key: (f"{name} $/bp", MEANINGS[key]) for key, name in NAMES.items()},
    "non_dollar": ("Of it, non-dollar", MEANINGS["non_dollar"]),
    "vega": (f"Vega {PER_BP}", VEGA),
    "lognormal_vega": (f"Vega {PER_POINT}", VEGA),
    "trades": ("Trades", "The number of trades that count on the market date."),
}
_WIDTHS = dict.fromkeys(_FIGURES, 105) | {"pv": 130, "trades": 50}
_ROOM_FOR_TRADES = 6  # beside more figures than this, the number of trades would not fit at 1366 pixels
_WITHOUT_FUTURES = "Without rate futures"  # the delta's caption, where it follows the net delta
_WITH_FUTURES = ("net_delta", "swap_spread")  # the totals that count the futures
_PARALLEL = ("delta", *_WITH_FUTURES)  # the totals for a rise in every swap rate
_CAPTION_SIZE = 11  # pixels


def _is_one_day(close: dt.date, snapshot: Snapshot) -> bool:
    """Return whether that close is of the previous market date, at most four days ago (a long weekend)."""
    return 0 < (snapshot.date - close).days <= 4 and not any(close < each < snapshot.date for each in snapshot.dates)


class Headline(QWidget):
    def __init__(self, new_trade: Callable[[], None]) -> None:
        super().__init__()
        self.figures = {key: Text(name="figure") for key in _FIGURES}
        self.captions = {key: Text(tone="dim") for key in _FIGURES}
        self.state = Text(name="badge")
        self.date = DatePicker()
        self._pairs = {key: QWidget() for key in _FIGURES}
        for key, pair in self._pairs.items():
            # A caption stands above its figure, so that every total fits on one line and the panes never shift.
            font, stack = self.captions[key].font(), QVBoxLayout(pair)
            font.setPixelSize(_CAPTION_SIZE)
            self.captions[key].setFont(font)
            stack.setContentsMargins(0, 0, 0, 0)
            stack.setSpacing(0)
            stack.addWidget(self.captions[key])
            stack.addWidget(self.figures[key])
            self._caption(key, *_FIGURES[key])
        self._totals = WrappingRow({self._pairs[key]: width for key, width in _WIDTHS.items()} | {self.state: 0})
        layout = row(self._totals, Text("Market date", "dim"), self.date, margins=(10, 2, 8, 2))
        layout.setStretch(0, 1)
        layout.setAlignment(self._totals, Qt.AlignmentFlag.AlignVCenter)
        layout.insertSpacing(1, 8)
        layout.addSpacing(12)
        layout.addWidget(button("New trade", new_trade, "Quote and deal in the ticket (Ctrl+T)"))
        self.setLayout(layout)
        self._show_only({"pv", "change", "delta", "trades"})

    def _caption(self, key: str, caption: str, hint: str) -> None:
        self.captions[key].setText(caption)
        for label in (self.captions[key], self.figures[key]):
            label.setToolTip(tip(hint))

    def _mark_estimate(self, snapshot: Snapshot) -> None:
        """Say so in the PV's caption. A badge could wrap the line, and so move the panes at every edit."""
        (caption, hint), estimated = _FIGURES["pv"], None if snapshot.updating else snapshot.estimated
        self._caption("pv", caption, f"{hint} {estimated}" if estimated else hint)
        self.captions["pv"].say(*((f"{caption}, ESTIMATE", "warning") if estimated else (caption, "dim")))

    def _show_only(self, keys: Container[str]) -> None:
        for key, pair in self._pairs.items():
            pair.setVisible(key in keys)

    def draw(self, snapshot: Snapshot) -> None:
        valuation = snapshot.valuation
        deltas = {key: delta for key in NAMES if (delta := getattr(valuation.deltas, key)) is not None}
        totals: dict[str, float | None] = {"pv": valuation.pv, "change": snapshot.pv_change, **deltas}
        netted = "net_delta" in deltas
        hints = {key: " ".join([MEANINGS[key], *which_delta(valuation.deltas.volatilities)]) for key in _PARALLEL}
        first = "net_delta" if netted else "delta"
        self._caption("delta", _WITHOUT_FUTURES, hints["delta"])
        self._caption(first, _FIGURES[first][0] + valuation.deltas.label, hints[first])
        caption, hint = _FIGURES["swap_spread"]
        if "non_dollar" in deltas:
            hint += f" Of it, {figure(deltas['non_dollar'])} is delta to curves that are not in dollars."
        self._caption("swap_spread", caption, hint)
        if snapshot.has_options:
            vegas = vega_by_unit(valuation) or {
                PER_BP if snapshot.vega_unit == EITHER_UNIT else snapshot.vega_unit: 0.0
            }
            totals |= dict(zip(("vega", "lognormal_vega"), vegas.values(), strict=False))
            self.captions["vega"].setText(f"Vega {next(iter(vegas))}")
        if futures_stand_alone(valuation):
            totals |= {key: None for key in _WITH_FUTURES if key in totals}
        if since := snapshot.since_close:
            totals["pnl"] = since.pnl
            hint = f"The change in PV since the close of {since.date}, plus cash, less any opening balance."
            if since.problem:
                hint += f" It is not available, because {since.problem}."
            self._caption("pnl", "Day P&L $" if _is_one_day(since.date, snapshot) else "Since close $", hint)
        shown = totals.keys() - ({"change"} if snapshot.compared else set())
        self._show_only(shown | {"trades"} if len(shown) <= _ROOM_FOR_TRADES else shown)
        unknown = nothing_valued(valuation) or matches_nothing(snapshot)
        for key, total in totals.items():
            if snapshot.updating or key in snapshot.late:
                self.figures[key].say(UPDATING.text, UPDATING.tone)
                continue
            text = figure(None if unknown else total, signed=key in ("change", "pnl"))
            tone = {"-": "loss", "+": "gain", "n": "dim"}.get(text[0], "")
            if key == "non_dollar" or (key == "delta" and netted):
                tone = "dim"  # it is only a part of the figure before it
            if key in _PARALLEL:
                short = bool(snapshot.short_of_delta) and not unknown
                text, tone = part_delta(total)[:2] if short else (text, tone)
                if key != "swap_spread":  # its tooltip has been set above
                    self.figures[key].setToolTip(tip(PART_DELTA if short else hints[key]))
            text = ABOUT + text if snapshot.estimated and isinstance(text, Figure) else text
            self.figures[key].say(text, "warning" if snapshot.problems and tone != "dim" else tone)
        self.figures["trades"].say(figure(len(snapshot.trades)))
        self._mark_estimate(snapshot)
        closed = "CLOSED" if snapshot.closed else ""
        self.state.say(*(("INCOMPLETE", "warning") if snapshot.problems else (closed, "dim")))
        self.state.setVisible(bool(self.state.text()))
        self._totals.arrange()
        self.date.show_date(snapshot.date, snapshot.dates)
