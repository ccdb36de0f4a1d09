"""The floating rate of a leg or an FRA: its index, and how that is observed."""

import re
from collections.abc import Sequence
from typing import Any

from desk.files.fpml.values import Document, business_days_in, choice, number_in, only, period_in
from desk.files.markup import Element
from desk.market.indexes import SOFR, Index
from desk.text import quoted
from desk.trades.terms import AVERAGED, COMPOUNDED

_LIBOR = re.compile("USD-LIBOR(-BBA(-Bloomberg)?|-ICE)?", re.IGNORECASE)
# With how the days combine, where the name says so.
_OVERNIGHT = {
    "usd-sofr-compound": (SOFR, COMPOUNDED),
    "usd-sofr-ois compound": (SOFR, COMPOUNDED),
    "usd-sofr": (SOFR, ""),
    "usd-federal funds-h.15-ois-compound": ("FEDFUNDS", COMPOUNDED),
    "usd-federal funds-ois compound": ("FEDFUNDS", COMPOUNDED),
    "usd-federal funds-h.15": ("FEDFUNDS", ""),
    "usd-federal funds": ("FEDFUNDS", ""),
}
_FINEST_ROUNDING = 7  # decimals: ISDA's own for dollar rates, which the engine does without


def index_in(holder: Element, document: Document) -> Index:
    named, tenors = holder.need("floatingRateIndex"), holder.all("indexTenor")
    name = _OVERNIGHT.get(named.text.lower(), ("",))[0]
    if len(tenors) > 1:
        raise tenors[1].refusal("a rate interpolated between two tenors cannot be priced")
    tenor = period_in(tenors[0]) if tenors else ""
    if _LIBOR.fullmatch(named.text):
        name = f"LIBOR-{tenor}"
    if name not in document.setup.indexes:
        raise named.refusal(f"the index {quoted(f'{named.text} {tenor}'.strip())} cannot be priced")
    return document.setup.indexes[name]


def check_fixing(offset: Element, starts: Sequence[Element], index: Index, document: Document) -> None:
    """`starts` are the elements that stand for the start of its period."""
    if (anchor := offset.find("dateRelativeTo")) and (target := document.target(anchor)) not in starts:
        raise anchor.refusal(f"a fixing counted from {target.name}, and not from its own reset, cannot be priced")
    offset.find("businessDayConvention")
    days, calendar = -business_days_in(offset), document.calendar(offset)
    if index.overnight and not days:
        return
    if index.overnight or (days, calendar.name) != (index.spot_days, index.fixing_calendar.name):
        usual = "on each day itself" if index.overnight else f"{index.spot_days} London days before"
        raise offset.refusal(
            f"a fixing {days} days before, on {calendar.name} days, cannot be priced: {index.name} is taken {usual}"
        )


def check_plain(rate: Element) -> None:
    """Refuse what would make a coupon other than the index plus its spread."""
    only(rate, "negativeInterestRateTreatment", "NegativeInterestRateMethod", "a floor at zero")
    if (gearing := rate.find("floatingRateMultiplierSchedule/initialValue")) and number_in(gearing) != 1:
        raise gearing.refusal(f"a floating rate multiplied by {gearing.text} cannot be priced")
    if rounding := rate.find("finalRateRounding"):
        only(rounding, "roundingDirection", "Nearest", "a rate rounded one way")
        if number_in(rounding.need("precision")) < _FINEST_ROUNDING:
            raise rounding.refusal(f"a rate rounded to fewer than {_FINEST_ROUNDING} decimals cannot be priced")


def observation_in(rate: Element, resets: Element | None, index: Index, document: Document) -> dict[str, Any]:
    """An overnight leg's compounding and lookback."""
    terms: dict[str, Any] = {"compounding": _OVERNIGHT[rate.value("floatingRateIndex").lower()][1]}
    if parameters := rate.find("calculationParameters"):
        methods = {"Compounding": COMPOUNDED, "Averaging": AVERAGED}
        terms["compounding"] = choice(parameters.need("calculationMethod"), methods)
        days = parameters.find("applicableBusinessDays")
        if days and document.calendar(days).name != index.fixing_calendar.name:
            raise days.refusal(f"{index.name} is observed on its own business days, and on no others")
        if back := parameters.find("lookback") or parameters.find("observationShift"):
            only(back, "observationPeriodDates", "Standard", "an observation period set in advance")
            terms["lookback"] = number_in(back.need("offsetDays"))
            terms["observation_shift"] = back.name == "observationShift" and bool(terms["lookback"])
    elif not terms["compounding"]:
        if not resets or period_in(resets.need("resetFrequency")) != "1D":
            raise rate.refusal(f"{index.name} taken once a period, and not compounded or averaged, cannot be priced")
        terms["compounding"] = choice(rate.need("averagingMethod"), {"Weighted": AVERAGED})
    return terms
