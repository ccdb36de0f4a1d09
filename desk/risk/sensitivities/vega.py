"""The vega ladder: the sensitivity to each quoted volatility and correlation."""

from collections.abc import Iterable
from dataclasses import dataclass

from desk.arrays import Floats
from desk.dates.tenors import Tenor
from desk.market.contracts import Contract
from desk.market.quotes import Quote
from desk.market.volatilities import FUTURE_VOL, MEAN_REVERSION, ONE_FOR_A_CURVE, RATE_VOLS, VOLATILITY_KINDS
from desk.pricing.volatility.quoted import Volatilities

PER_BP, PER_POINT = "$/bp", "$/point"  # of a normal volatility, and of a lognormal one
EITHER_UNIT = "$/bp or point"


@dataclass(frozen=True, slots=True)
class VegaRow:
    """The vega to one quoted volatility or correlation.

    Attributes:
        quote: The quote's name.
        vega: The gain in dollars for a rise of 1 bp in a normal volatility, of 1 point in any other, or of 0.01 in a
            correlation.
        value: The quote's value, in `unit`.
        unit: The unit that it is quoted in, such as "bp" or "percent".
    """

    quote: str
    vega: float
    value: float
    unit: str
    curve: str
    kind: str
    term: str


def vega_rows(vols: Volatilities, slopes: Floats) -> tuple[VegaRow, ...]:
    """Return a row for each quote but the mean reversion.

    `slopes` is the PV's gradient in the volatilities, as decimals.
    """
    rows = sorted(zip(vols.quotes, (slopes * vols.ticks + 0.0).tolist(), strict=True), key=lambda row: place_of(row[0]))
    return tuple(
        VegaRow(q.name, vega, q.value, q.unit, q.curve, q.kind, q.term) for q, vega in rows if q.kind != MEAN_REVERSION
    )


def vega_unit(quoted_in: str) -> str:
    """Return the unit of the vega to a volatility that is quoted in `quoted_in`."""
    return PER_POINT if quoted_in == "percent" else PER_BP


def vega_totals(rows: Iterable[VegaRow]) -> dict[str, float]:
    """Return the total vega to rate volatilities by unit, since basis points and points cannot be added together.

    A unit in which there is no risk is left out.
    """
    totals: dict[str, float] = {}
    for row in rows:
        if row.kind in RATE_VOLS and abs(row.vega) >= 0.005:
            totals[vega_unit(row.unit)] = totals.get(vega_unit(row.unit), 0.0) + row.vega
    return dict(sorted(totals.items()))


def place_of(quote: Quote) -> tuple[object, ...]:
    """Return a key that sorts volatility quotes by curve, kind, expiry and tenor."""
    if quote.kind in (*ONE_FOR_A_CURVE, FUTURE_VOL):
        terms: list[object] = [Contract.under_option(quote.term)] if quote.kind == FUTURE_VOL else []
    else:
        terms = [30.4 * each.months + each.days for each in map(Tenor.parse, quote.term.split("x"))]
    return quote.curve, VOLATILITY_KINDS.index(quote.kind), terms
