"""Decide what a broker's figures are: their unit, and whether they are full volatilities or spreads over the money."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from statistics import median

from desk.files.tables.volatility_cells import DAILY
from desk.market.volatilities import LOGNORMAL

BP, BP_A_DAY, PERCENT, DECIMAL = "bp", "bp-a-day", "percent", "decimal"
UNITS = {BP: "105 is 105 bp", BP_A_DAY: "6.6 is 105 bp", PERCENT: "1.05 is 105 bp", DECIMAL: "0.0105 is 105 bp"}
LOGNORMAL_UNITS = {PERCENT: "25 is 25%", DECIMAL: "0.25 is 25%"}
FULL, SPREADS = "full", "spreads"
LEVELS = {FULL: "full volatilities", SPREADS: "spreads over the money"}
TRADING_DAYS = 252

_IN_BP = {BP: Decimal(1), BP_A_DAY: Decimal(TRADING_DAYS).sqrt(), PERCENT: Decimal(100), DECIMAL: Decimal(10_000)}
_IN_PERCENT = {PERCENT: Decimal(1), DECIMAL: Decimal(100)}
_SAYS_SPREADS = re.compile(
    r"(?i)(?<!strike )\bspreads?\b|\bvols? (over|above|less|minus|vs\.?|relative to) (the )?(atm|money)|\bdifferen"
)
_SAYS_FULL = re.compile(r"(?i)\b(full|outright|absolute) (normal |black |lognormal )?vol")
_SAYS_BP, _SAYS_PERCENT = re.compile(r"(?i)\bbps?\b|basis points"), re.compile(r"(?i)\(%\)|in (%|percent)")
# No dollar volatility has been under the first, in bp or in percent, and a table of spreads has some that are.
_LEAST_FULL = {False: 40, True: 15}
_LARGEST_SPREAD, _SMALLEST_FULL = Decimal("0.35"), Decimal("0.6")  # as the median share of the money's volatility
_DECIMALS, _ANNUAL_BP = Decimal("0.05"), 20


def factor_of(unit: str, model: str) -> Decimal:
    """Return what turns a figure into bp a year, or for a lognormal volatility into percent."""
    return (_IN_PERCENT if model == LOGNORMAL else _IN_BP)[unit]


def unit_of(sizes: Sequence[Decimal], words: str, model: str, *, are_full: bool) -> str:
    """Return the unit of figures that have none written, or "" if nothing shows it.

    `sizes` are the at-the-money volatilities if there are any, which `are_full` says, and otherwise all the figures.
    """
    typical = median(sizes) if are_full else max(sizes)
    if model == LOGNORMAL:
        if _SAYS_PERCENT.search(words) or typical >= 3:
            return PERCENT
        return DECIMAL if typical < 1 and (are_full or min(sizes) > _DECIMALS) else ""
    if DAILY.search(words):
        return BP_A_DAY
    if typical < _DECIMALS:
        return DECIMAL
    if typical >= _ANNUAL_BP or (_SAYS_BP.search(words) and not are_full):
        return BP
    return PERCENT if _SAYS_PERCENT.search(words) and typical < 3 else ""


def level_of(away: Sequence[tuple[object, Decimal]], money: Mapping[object, Decimal], words: str, model: str) -> str:
    """Return FULL or SPREADS, or "" if nothing shows which, or if the signs of it disagree.

    `away` has the point and the value of each figure by strike, and `money` each point's at-the-money volatility.
    """
    signs = {level for level, says in ((SPREADS, _SAYS_SPREADS), (FULL, _SAYS_FULL)) if says.search(words)}
    values = sorted(value for _, value in away)
    low = values[len(values) // 20]  # so that one slip does not decide
    if shares := [abs(value) / money[point] for point, value in away if money.get(point, 0) > 0]:
        share = median(shares)
        signs |= {SPREADS} if share < _LARGEST_SPREAD else {FULL} if share > _SMALLEST_FULL else set()
    elif low >= _LEAST_FULL[model == LOGNORMAL]:
        signs.add(FULL)
    elif low < 0 and median(map(abs, values)) < _LEAST_FULL[model == LOGNORMAL]:
        signs.add(SPREADS)
    return signs.pop() if len(signs) == 1 else ""
