"""The kinds of quote that only options depend on: volatilities, SABR parameters, correlations, mean reversion."""

import re

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.contracts import option_underlying
from desk.text import quoted

SWAPTION_VOL, CAP_VOL, FUTURE_VOL = RATE_VOLS = ("vol", "cap_vol", "future_vol")
FX_VOL, CORRELATION, MEAN_REVERSION = "fx_vol", "correlation", "mean_reversion"
# A swaption point's rho and nu may be typed in place of quotes by strike. Its at-the-money quote gives its alpha.
SABR_RHO, SABR_NU, SABR_BETA = SABR_KINDS = ("sabr_rho", "sabr_nu", "sabr_beta")
VOLATILITY_KINDS = (*RATE_VOLS, FX_VOL, CORRELATION, MEAN_REVERSION, *SABR_KINDS)
BY_EXPIRY_AND_TENOR = (SWAPTION_VOL, SABR_RHO, SABR_NU)
ONE_FOR_A_CURVE = (MEAN_REVERSION, SABR_BETA)  # their term is the word all
STANDING = (MEAN_REVERSION, *SABR_KINDS)  # these are the desk's choices and not prices, so they never go stale
WITH_STRIKES = (SWAPTION_VOL, CAP_VOL)
NORMAL, LOGNORMAL = MODELS = ("normal", "lognormal")
LARGEST_SHIFT = 10  # percent
LARGEST_RHO = 0.999  # SABR has no volatility at some strikes when rho is 1 or -1

# The limits of a volatility, by its unit. One that is above zero but below the least was typed in the wrong unit.
_LEAST, _MOST = {"bp": 2, "percent": 1}, {"bp": 1_000, "percent": 500}
_LEAST_NU = 3  # percent; the shortest expiries' reaches 3 as a decimal


def volatility_unit(kind: str, quoted_as: str | None) -> str:
    if kind in RATE_VOLS and (quoted_as or NORMAL) == NORMAL:
        return "bp"
    return "factor" if kind in (CORRELATION, SABR_RHO, SABR_BETA) else "percent"


def volatility_term(kind: str, term: str) -> str:
    """Check the term of a quote of this kind, such as 1Yx5Y or SR3H27, and return its standard spelling."""
    if kind in ONE_FOR_A_CURVE:
        if term.lower() != "all":
            what = "mean reversion" if kind == MEAN_REVERSION else "SABR beta"
            raise InputError(f"a curve has one {what}, so its term is the word all", "term")
        return "all"
    if kind == FUTURE_VOL:
        return option_underlying(term, "term")
    if kind not in BY_EXPIRY_AND_TENOR:
        if (months := Tenor.parse(term).months) < 3 and kind == CAP_VOL:
            raise InputError(f"a cap runs for months or years, such as 2Y, and not for {quoted(term)}", "term")
        return _in_years(term, months)
    if not (match := re.fullmatch("([0-9]+[DWMY]) ?[X/]? ?([0-9]+[MY])", term.upper())):
        raise InputError(f"{quoted(term)} is not an expiry and a tenor, such as 1Yx5Y", "term")
    return "x".join(_in_years(each, Tenor.parse(each).months) for each in match.groups())


def _in_years(term: str, months: int) -> str:
    """Spell whole years in years, so that 12M and 1Y name the same quote."""
    return f"{months // 12}Y" if months and not months % 12 else term.strip().upper()


def strike_label(strike_bp: float | None, strike: float | None) -> str:
    """Return a strike as a quote's name ends with it, such as +50bp or 4.5%, or "" at the money."""
    if strike is not None:
        return f"{strike:.10g}%"
    return "" if strike_bp is None else f"{strike_bp:+.10g}bp"


def volatility_fault(kind: str, unit: str, value: float) -> str:
    """Return what is wrong with a value, as the end of a sentence, or "" if nothing is."""
    if kind == CORRELATION:
        return "" if abs(value) <= 1 else "is not a correlation, which lies between -1 and 1"
    if kind == MEAN_REVERSION:
        return "" if 0 <= value <= 100 else "is not a mean reversion in percent, from 0 to 100"
    if kind == SABR_RHO:
        return (
            "" if abs(value) <= LARGEST_RHO else f"is not SABR's rho, which lies from -{LARGEST_RHO} to {LARGEST_RHO}"
        )
    if kind == SABR_BETA:
        return "" if 0 <= value <= 1 else "is not SABR's beta, which lies from 0 to 1"
    words = "bp a year" if unit == "bp" else "percent"
    if value < 0:
        return "is negative, which no volatility can be"
    if 0 < value < (_LEAST_NU if kind == SABR_NU else _LEAST[unit]):
        return f"is too small for a volatility in {words}. Did you mean {100 * value:g}?"
    return f"is above the limit of {_MOST[unit]:,} {words}" if value > _MOST[unit] else ""
