"""What a heading of a broker's table stands for: a tenor, a strike, a SABR parameter, or a column at the side."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from desk.files.records.sheets import Cell, shown
from desk.files.spellings.heading_words import split_unit
from desk.files.spellings.written_strikes import MONEY, Strike, strike_of
from desk.files.spellings.written_words import expiry_and_tenor, spellings, tenor_of

RHO, NU, ALPHA, BETA, SHIFT = "rho", "nu", "alpha", "beta", "shift"
_PARAMETERS = spellings(
    rho="sabrrho \N{GREEK SMALL LETTER RHO}",
    nu="sabrnu volvol volofvol vov \N{GREEK SMALL LETTER NU}",
    alpha="sabralpha \N{GREEK SMALL LETTER ALPHA}",
    beta="sabrbeta \N{GREEK SMALL LETTER BETA}",
    shift="displacement",
)
_PARAMETER_NAMES = re.compile(r"(?i)\b(rho|nu|alpha|beta|vol[- ]?(?:of[- ])?vol)\b(?! ?[=:]? ?[0-9.])")
_FIGURES = re.compile(r"(implied|normal|lognormal|black|swaption|cap|n|bp)*vol(s|atility)?(spread)?|spread|skew")


class Side(Enum):
    """A column that says what its row's figures are of."""

    EXPIRY = auto()
    TENOR = auto()
    TERM = auto()  # an expiry, a tenor or both, as its place and its cells show
    STRIKE = auto()
    DATE = auto()
    CURVE = auto()


_SIDES = {
    Side.STRIKE: re.compile("(relative|absolute)?strikes?(offset|spread)?|offset|moneyness|k"),
    Side.DATE: re.compile("(asof|market|quote|valuation)?date|asof"),
    Side.CURVE: re.compile("curve|index"),
    Side.EXPIRY: re.compile("(opt(ion)?|exp(iry|iries|iration)?)+(tenor|term|maturity)?"),
    Side.TENOR: re.compile("(swap|underlying|tail|tenors?)+(term|length|maturity)?"),
    Side.TERM: re.compile("term|maturity|mat|point|swaptions?|caps?(floors?)?(tenor|term|maturity)?|exp.*(tenor|tail)"),
}


class Label(NamedTuple):
    """What a heading says of the figures under it. A heading such as Vol says nothing more than that they are there."""

    term: str = ""  # a tenor, or an expiry and a tenor
    strike: Strike | None = None
    parameter: str = ""


@lru_cache(maxsize=4_096)
def term_of(cell: Cell) -> str:
    """Return the tenor, or the expiry and tenor, that a cell holds, or ""."""
    if not isinstance(cell, str):
        return ""
    return tenor_of(cell) or expiry_and_tenor(re.sub(r"(?<=[A-Za-z]) ?[-*_] ?(?=[0-9])", "x", cell[:40]))


def label_of(cell: Cell) -> Label | None:
    """Return what a heading says of its figures, or None if it is not a heading of volatilities or parameters."""
    if term := term_of(cell):
        return Label(term=term)
    if strike := strike_of(cell):
        return Label(strike=strike)
    key = split_unit(shown(cell))[0]
    if key in _PARAMETERS:
        return Label(parameter=_PARAMETERS[key])
    if key.startswith("atm") and _FIGURES.fullmatch(key[3:]):
        return Label(strike=MONEY)
    return Label() if _FIGURES.fullmatch(key) else None


def side_of(cell: Cell) -> Side | None:
    key = split_unit(shown(cell))[0]
    return next((side for side, pattern in _SIDES.items() if pattern.fullmatch(key)), None)


def parameter_in(caption: str) -> str:
    """Return the one SABR parameter that a caption names without giving its value, or ""."""
    named = {split_unit(each)[0] for each in _PARAMETER_NAMES.findall(caption.replace("_", " "))}
    own = {_PARAMETERS[each] for each in named}
    return own.pop() if len(own) == 1 else _PARAMETERS.get(split_unit(caption)[0], "")
