"""Trades in the desk's words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from desk.dates.schedules import AT_END
from desk.files.term_cells import FACTS, cells_of
from desk.text import exact, figure, plain, shifted
from desk.trades.table import TradeTable, read_steps

_NAMES = {"swap": "Swap", "basis": "Basis", "fra": "FRA", "bill": "Bill", "bond": "Bond", "frn": "FRN"}


def product_name(trades: TradeTable, at: int) -> str:
    """Its type, or for a swap its most telling shape."""
    if trades.type[at] != "swap":
        return _NAMES[trades.type[at]]
    if trades.notional_steps[at]:
        return _notional_shape(trades.notional[at], trades.notional_steps[at]).capitalize()
    if trades.fixed_frequency[at] == AT_END:
        return "Zero-coupon"
    return "Step-rate" if trades.rate_steps[at] else "Off-market" if trades.upfront[at] else "Swap"


def _notional_shape(notional: float, steps: str) -> str:
    changes = np.diff(read_steps([steps])[2], prepend=notional)
    return "amortising" if (changes <= 0).all() else "accreting" if (changes >= 0).all() else "roller-coaster"


def basis_points(spread: float) -> str:
    """As in +12.5 bp."""
    return f"{'+' * bool(spread > 0)}{plain(shifted(spread, 4))} bp"


def every_term(row: Mapping[str, Any]) -> str:
    """A line for each."""
    lines = []
    for column, value in cells_of(row).items():
        if column not in FACTS and value:
            text = plain(value) if isinstance(value, float) else str(value).replace("|", ", ")
            lines.append(f"{column.replace('_', ' ').capitalize()}: {text if len(text) < 120 else text[:120] + '…'}")
    return "\n".join(lines)


def in_words(row: Mapping[str, Any], *, has_rate: bool = True) -> str:
    """The deal as a sentence, from a row of the trade table."""
    side, size, kind = row["side"], f"${figure(row['notional'])}", row["type"]
    rate = f"{exact(100 * row['rate'], 2)}%" if has_rate and row["rate"] is not None else "fixed"
    floating = row["index"] + _over(row["spread"])
    if side in ("buy", "sell"):
        what = {"bill": "a bill", "bond": f"a {rate} bond", "frn": f"a note that pays {floating}"}[kind]
        price = "" if row["price"] is None else f", at {exact(round(row['price'], 6), 2)}"
        curve = f" It is discounted on {row['discount_curve'] or 'the swap curve'}{_over(row['credit_spread'])}."
        return f"The desk {side}s {size} of {what}, maturing on {row['maturity']}{price}.{curve}"
    if row["notional_steps"]:
        size += f", {_notional_shape(row['notional'], row['notional_steps'])},"
    if row["rate_steps"]:
        rate += ", then stepped,"
    if row["fixed_frequency"] == AT_END:
        rate += ", compounded to maturity,"
    own, other = (floating, row["other_index"]) if kind == "basis" else (rate, floating)
    words = (
        f"The desk {side}s {own} on {size} from {row['effective']} to {row['maturity']}, "
        f"and {'pays' if side == 'receive' else 'receives'} {other}."
    )
    if kind == "fra":
        words += " The difference settles at the start."
    if upfront := row["upfront"]:
        words += f" It {'receives' if upfront > 0 else 'pays'} ${figure(abs(upfront))} up front."
    return words


def _over(spread: float) -> str:
    return f" {'plus' if spread > 0 else 'less'} {plain(abs(shifted(spread, 4)))} bp" * bool(spread)
