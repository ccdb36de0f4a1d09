"""Read the floating rate of a leg or an FRA: its index, and how the index is observed."""

from collections.abc import Sequence
from typing import Any

from desk.files.formats.markup import Element
from desk.files.fpml.values import Document, business_days_in, choice, number_in, period_in, require_usual
from desk.files.spellings.isda_names import isda_compounding, isda_index
from desk.market.indexes import SOFR, Index
from desk.text import quoted
from desk.trades.terms import AVERAGED, COMPOUNDED

_FINEST_ROUNDING = 7  # decimals: ISDA's standard for dollar rates; the engine does not round
_COARSEST_ROUNDING = 5  # decimals: a tenth of a basis point
_USUAL_OFFSET = 5  # business days: the default lookback, shift or lockout in ISDA's 2021 definitions


def index_in(holder: Element, document: Document) -> Index:
    """Return the dollar index that an element names, or refuse it."""
    named, tenors = holder.need("floatingRateIndex"), holder.all("indexTenor")
    if len(tenors) > 1:
        raise tenors[1].refusal("a rate interpolated between two tenors cannot be priced")
    tenor = period_in(tenors[0]) if tenors else ""
    index = document.setup.indexes.get(isda_index(named.text, tenor))
    if not index or index.foreign:
        is_term_sofr = "sofr" in named.text.lower() and "term" in named.text.lower()
        why = ": the Term SOFR that is read is USD-SOFR CME Term, of 1, 3, 6 or 12 months" if is_term_sofr else ""
        raise named.refusal(f"the index {quoted(f'{named.text} {tenor}'.strip())} cannot be priced{why}")
    return index


def check_fixing(
    offset: Element, starts: Sequence[Element], index: Index, document: Document, lookback: float = 0
) -> None:
    """Refuse a fixing offset that is not the index's standard one.

    `starts` are the elements that the offset may count from. On an overnight leg, the offset may also repeat the leg's
    `lookback`, in business days.
    """
    if (anchor := offset.find("dateRelativeTo")) and (target := document.target(anchor)) not in starts:
        raise anchor.refusal(f"a fixing counted from {target.name}, and not from its own reset, cannot be priced")
    offset.find("businessDayConvention")
    days, calendar = -business_days_in(offset), document.calendar(offset)
    if index.overnight and (not days or (days, calendar.name) == (lookback, index.fixing_calendar.name)):
        return
    if index.overnight or (days, calendar.name) != (index.spot_days, index.fixing_calendar.name):
        own = "London" if index.fixing_calendar.name == "LON" else index.fixing_calendar.name
        usual = "on each day itself" if index.overnight else f"{index.spot_days} {own} days before"
        raise offset.refusal(
            f"a fixing {days} days before, on {calendar.name} days, cannot be priced: {index.name} is taken {usual}"
        )


def check_plain(rate: Element, index: Index, document: Document) -> None:
    """Refuse any term that would make a coupon differ from the index plus its spread, such as a gearing.

    A floor at zero is left unread, for the reader of a swap to take, and is refused on any other product.
    """
    if any(each.text == "NegativeInterestRateMethod" for each in rate.children):
        rate.find("negativeInterestRateTreatment")
    if (gearing := rate.find("floatingRateMultiplierSchedule/initialValue")) and number_in(gearing) != 1:
        raise gearing.refusal(f"a floating rate multiplied by {gearing.text} cannot be priced")
    if rounding := rate.find("finalRateRounding"):
        require_usual(rounding, "roundingDirection", "Nearest", "a rate rounded one way")
        if (decimals := number_in(rounding.need("precision"))) < _COARSEST_ROUNDING:
            raise rounding.refusal(f"a rate rounded to fewer than {_COARSEST_ROUNDING} decimals cannot be priced")
        if decimals < _FINEST_ROUNDING:
            document.note("rounding of floating rates, which is not applied", f"to {decimals:g} decimals")
    if fallback := rate.find("fallbackRate"):
        spread = number_in(found) if (found := fallback.find("spreadAdjustment")) else index.fallback_spread
        if isda_index(fallback.value("floatingRateIndex")) != SOFR or not 0 < spread == index.fallback_spread:
            raise fallback.refusal("a fallback other than ISDA's, from LIBOR to SOFR plus its spread, cannot be priced")
        fallback.pass_over()


def observation_in(rate: Element, resets: Element | None, index: Index, document: Document) -> dict[str, Any]:
    """Return an overnight leg's compounding, lookback and lockout."""
    named = isda_compounding(rate.value("floatingRateIndex"))
    terms: dict[str, Any] = {"compounding": named}
    if parameters := rate.find("calculationParameters"):
        methods = {"Compounding": COMPOUNDED, "Averaging": AVERAGED}
        terms["compounding"] = choice(parameters.need("calculationMethod"), methods)
        if named not in ("", terms["compounding"]):
            raise parameters.refusal(
                "the index's name says that it is compounded, and calculationMethod that it is not"
            )
        days = parameters.find("applicableBusinessDays")
        if days and document.calendar(days).name != index.fixing_calendar.name:
            raise days.refusal(f"{index.name} is observed on its own business days, and on no others")
        if back := parameters.find("lookback") or parameters.find("observationShift"):
            require_usual(back, "observationPeriodDates", "Standard", "an observation period set in advance")
            terms["lookback"] = _offset_days(back)
            terms["observation_shift"] = back.name == "observationShift" and bool(terms["lookback"])
        if lockout := parameters.find("lockout"):
            terms["lockout"] = _offset_days(lockout)
    elif not terms["compounding"]:
        if not resets or period_in(resets.need("resetFrequency")) != "1D":
            raise rate.refusal(f"{index.name} taken once a period, and not compounded or averaged, cannot be priced")
        terms["compounding"] = choice(rate.need("averagingMethod"), {"Weighted": AVERAGED})
        if offset := resets.find("fixingDates"):  # each day's rate is fixed so many days before that day
            terms["lookback"] = max(-business_days_in(offset), 0)
    if resets and (cut_off := resets.find("rateCutOffDaysOffset")):
        if (days_before := -business_days_in(cut_off)) < 0 or "lockout" in terms:
            raise cut_off.refusal("a rate cut-off after the period's end, or beside a lockout, cannot be priced")
        # The cut-off day has its own rate, so a cut-off two days before the end repeats a rate on one day.
        terms["lockout"] = max(days_before - 1, 0)
    return terms


def _offset_days(holder: Element) -> float:
    return number_in(days) if (days := holder.find("offsetDays")) else _USUAL_OFFSET
