"""Scenario shifts: how their text is parsed, and how far they move each quote and each volatility."""

import datetime as dt
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from desk.arrays import Floats
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.checks import label
from desk.market.contracts import PACKS
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.market.quotes import MEETING
from desk.market.volatilities import LOGNORMAL
from desk.pricing.curves.pillars import Pillar
from desk.pricing.engine import Engine
from desk.pricing.volatility.quoted import Volatilities
from desk.text import listed, plain, quoted

_PART = re.compile(r"(?:(.+?) *= *)?([-+]?[0-9]*\.?[0-9]+) *(%|bps?)?")
_SWITCH = re.compile("([0-9]+)s([0-9]+)s", re.IGNORECASE)
_TENOR = re.compile("[0-9]+[dwmy]", re.IGNORECASE)
_LARGEST = 10_000  # bp
_SECTOR_WIDENING = 25
STANDARD = {
    **{f"Parallel {bp:+}": f"{bp:+}" for bp in (-100, -25, 25, 100)},
    "Steepener": "2Y=-12.5, 10Y=+12.5",
    "Flattener": "2Y=+12.5, 10Y=-12.5",
    "Butterfly": "2Y=-5, 5Y=+5, 10Y=-5",
    "Swap spreads +10": "swap spread=+10",
}


@dataclass(frozen=True)
class Shifts:
    """The parts of one scenario, which add to each other. They are in basis points unless a comment says otherwise."""

    parallel: float = 0.0
    tenors: Mapping[float, float] = field(default_factory=dict)  # keyed by the tenor in years
    swap_spread: float = 0.0
    curves: Mapping[str, float] = field(default_factory=dict)
    quotes: Mapping[str, float] = field(default_factory=dict)
    sectors: Mapping[str, float] = field(default_factory=dict)  # shifts of the bonds' credit spreads
    volatility: float = 0.0  # added to every normal volatility
    volatility_percent: float = 0.0  # a relative change in every rate volatility, in percent
    volatilities: Mapping[str, float] = field(default_factory=dict)  # by name, each in the unit of its vega
    packs: Mapping[str, float] = field(default_factory=dict)  # the rates of the futures in each pack

    def times(self, scale: float) -> "Shifts":
        """Return the scenario with every shift multiplied by `scale`."""
        scaled: dict[str, Any] = {}
        for name in (each.name for each in fields(self)):
            if isinstance(value := getattr(self, name), Mapping):
                scaled[name] = {key: scale * bp for key, bp in value.items()}
            else:
                scaled[name] = scale * value
        return Shifts(**scaled)

    @property
    def size(self) -> float:
        """The shift that is largest in absolute size, with its sign."""
        parts = [self.volatility_percent, self.volatility, *self.volatilities.values(), self.parallel, self.swap_spread]
        parts += [
            bp for each in (self.tenors, self.curves, self.quotes, self.sectors, self.packs) for bp in each.values()
        ]
        return max(reversed(parts), key=abs)


def standard_scenarios(sectors: Collection[str], *, vols: bool = True) -> dict[str, str]:
    """Return the text of each built-in scenario by name.

    There is one for each sector and, with `vols`, two for volatility.
    """
    wider = {
        f"{name} +{_SECTOR_WIDENING}": f"sector {name}=+{_SECTOR_WIDENING}"
        for name in sorted(sectors)
        if "," not in name
    }
    return STANDARD | wider | {f"Volatility {size:+}%": f"vol={size:+}%" for size in (-10, 10) if vols}


def shifts_of(text: str, market: Market, sectors: Collection[str]) -> Shifts:
    """Parse a scenario such as "+25, 2Y=0, 10Y=-5, swap spread=3, SOFR=2, EDZ03=1, sector Banks=20"."""
    whole: dict[str, float] = {}
    keyed: dict[str, dict[object, float]] = {
        "tenors": {},
        "curves": {},
        "quotes": {},
        "sectors": {},
        "volatilities": {},
        "packs": {},
    }
    for part in (each for written in _parts(text) for each in _spelt_out(written)):
        if not (match := _PART.fullmatch(part)) or abs(bp := float(match[2])) > _LARGEST:
            raise InputError(
                f"{quoted(part)} is not a shift of up to {_LARGEST:,} bp, such as +25, swap spread=3, SOFR=2 "
                "or sector Banks=20; put commas between shifts, as in 2Y=0, 10Y=-5",
                "shifts",
            )
        kind, key = _meaning(match[1] or "parallel", market, sectors)
        if match[3] == "%":
            if kind != "volatility":
                raise InputError(f"{quoted(part)} is in percent, which only vol takes; give it in bp", "shifts")
            kind = "volatility_percent"
        if (kind in whole) if key is None else (key in keyed[kind]):
            raise InputError(f"{quoted(part)} shifts something a second time", "shifts")
        if key is None:
            whole[kind] = bp
        else:
            keyed[kind][key] = bp
    if len(keyed["tenors"]) == 1:
        raise InputError(
            "one tenor alone would shift every rate; give the tenors on each side of it, as in 7Y=0, 10Y=-5, 15Y=0, "
            "or a quote's whole name",
            "shifts",
        )
    return Shifts(**whole, **keyed)  # type: ignore[arg-type]


def reads_as_shifts(text: str) -> bool:
    """Return whether the text has the syntax of a scenario. Its names are not checked against any market."""
    return all(map(_PART.fullmatch, _parts(text)))


def _parts(text: str) -> list[str]:
    return [each.strip() for each in label(text, "shifts").replace("\N{MINUS SIGN}", "-").split(",")]


def _spelt_out(part: str) -> list[str]:
    """Return a part as it is, or a steepener such as 2s10s=+10 as the shifts of its tenors, 2Y=-5 and 10Y=+5."""
    if not (match := _PART.fullmatch(part)) or match[3] == "%" or not (switch := _SWITCH.fullmatch(match[1] or "")):
        return [part]
    if int(switch[1]) >= int(switch[2]):
        raise InputError(f"{quoted(part)} must name the shorter term first, as in 2s10s=+10", "shifts")
    half = float(match[2]) / 2
    return [f"{switch[1]}Y={plain(-half)}", f"{switch[2]}Y={plain(half)}"]


def pack_named(name: str) -> str:
    """Return the pack that a word such as "reds" names, or "" if it names none."""
    return next((pack for pack in PACKS if pack.lower() == name.strip().lower()), "")


def _meaning(name: str, market: Market, sectors: Collection[str]) -> tuple[str, object]:
    """Return the field of `Shifts` that a name refers to, and its key if that field is a mapping."""
    lower = " ".join(name.lower().split())
    if lower in ("parallel", "spread", "swap spread", "swap spreads"):
        return "parallel" if lower == "parallel" else "swap_spread", None
    if lower in ("vol", "vols", "volatility"):
        return "volatility", None
    if _TENOR.fullmatch(lower):
        return "tenors", _years(name)
    if pack := pack_named(name):
        return "packs", pack
    if lower.startswith("sector "):
        if found := [each for each in sectors if each.casefold() == name[7:].strip().casefold()]:
            return "sectors", found[0]
        raise InputError(
            f"no bond has the sector {quoted(name[7:])}; there are {listed(sorted(sectors)) or 'none'}", "shifts"
        )
    if name.upper() in market.setup.curves:
        if name.upper() not in market.curves:
            raise InputError(f"there is no {name.upper()} curve on {market.date}", "shifts")
        return "curves", name.upper()
    try:
        return "volatilities" if (quote := market.quote(name)).is_volatility else "quotes", quote.name
    except InputError as error:
        raise InputError(str(error), "shifts") from None


def _years(term: str) -> float:
    tenor = Tenor.parse(term, "shifts")
    return tenor.months / 12 + tenor.days / 365


def shifted_vols(shifts: Shifts, vols: Volatilities) -> Volatilities:
    if not (shifts.volatility or shifts.volatility_percent or shifts.volatilities):
        return vols
    if not vols.quotes:
        raise InputError(f"there are no volatilities on {vols.market.date} to shift", "shifts")
    if shifts.volatility and any(each.quoted_as == LOGNORMAL for each in vols.quotes):
        raise InputError("some volatilities are lognormal, so shift them in percent, as in vol=+10%", "shifts")
    every = vols.of_rates * (shifts.volatility / 1e4 + vols.values * shifts.volatility_percent / 100)
    return vols.moved(every + vols.ticks * [shifts.volatilities.get(each.name, 0.0) for each in vols.quotes])


def has_swap_spreads(engine: Engine) -> bool:
    """Return whether the market has both a Treasury curve and a swap curve, and so a spread between them."""
    return {pillar.curve == TREASURY for pillar in engine.calibration.used} == {True, False}


def swap_spread_moves(engine: Engine) -> Floats:
    """Return each quote's move [quote], in basis points, when swap spreads widen by 1 bp and Treasury yields hold."""
    return quote_moves(Shifts(swap_spread=1.0), engine)


def non_dollar_spread(deltas: Floats, engine: Engine) -> float | None:
    """Return the part of a ladder's swap-spread risk that is on foreign curves, or None if it rounds to zero."""
    curves = engine.market.setup.curves
    foreign = np.array([curves[pillar.curve].foreign for pillar in engine.calibration.used], bool)
    part = float((deltas * foreign) @ swap_spread_moves(engine)) if foreign.any() and has_swap_spreads(engine) else 0.0
    return part if round(part) else None


def moves_by_tenor(shifts: Shifts, pillars: Sequence[Pillar], date: dt.date, *, as_quoted: bool = False) -> Floats:
    """Return the move in each pillar's rate from the shifts by tenor, in basis points.

    They are interpolated to a quote's end, or with `as_quoted` to its term, so that 10Y=+5 moves the 10Y quote by
    exactly 5. A future or a meeting swap takes the forward shift between its start and its end.
    """
    tenors, sizes = np.array(sorted(shifts.tenors.items()) or [(0.0, 0.0)]).T
    start, end = (np.array([max((getattr(p, key) - date).days, 0) / 365 for p in pillars]) for key in ("start", "end"))
    if as_quoted:
        end = np.array(
            [_years(p.term) if _TENOR.fullmatch(p.term) else own for p, own in zip(pillars, end, strict=True)]
        )
    first, last = np.interp(start, tenors, sizes), np.interp(end, tenors, sizes)
    forward = np.array([pillar.kind in ("future", MEETING) for pillar in pillars], bool)
    return np.asarray(np.where(forward, (last * end - first * start) / np.maximum(end - start, 1e-9), last))


def quote_moves(shifts: Shifts, engine: Engine, *, as_quoted: bool = False) -> Floats:
    """Return the move in each quote's rate [quote] under the scenario, in basis points.

    `as_quoted` is for a shift of the quotes themselves. The result then has every pillar, unused ones too, and tenors
    are read as `moves_by_tenor` says.
    """
    market, calibration = engine.market, engine.calibration
    pillars = calibration.pillars if as_quoted else calibration.used
    shaped = moves_by_tenor(shifts, pillars, market.date, as_quoted=as_quoted)

    def own(curve: str) -> float:
        return shifts.curves.get(curve, 0.0) + shifts.swap_spread * (curve != TREASURY)

    moves = (shifts.parallel + shaped + [own(p.curve) for p in pillars]) * [p.unfixed for p in pillars]
    # A swap spread moves by its swap's shift less its Treasuries', and a basis quote by the gap between its curves'
    # shifts.
    used = np.array([not pillar.unused for pillar in pillars], bool)
    moves[used] -= calibration.targets.benchmarks @ moves[used]
    for at, pillar in enumerate(pillars):
        if pillar.kind == "basis":
            quote = market.quotes[pillar.name]
            legs = [own(market.projection(name or "")[0]) for name in (quote.index, quote.other_index)]
            moves[at] = legs[1] - legs[0]
        elif pillar.kind == "spread" and pillar.unused:  # it has no benchmarks
            moves[at] = own(pillar.curve) - own(TREASURY)
    for name in shifts.quotes.keys() - {pillar.name for pillar in pillars}:
        if name in market.bond_futures:
            raise InputError(f"{name} moves with its cheapest bond; shift TREASURY or one of its quotes", "shifts")
        raise InputError(f"{name} is not in use on {market.date}, so it cannot be shifted", "shifts")
    for pack in shifts.packs.keys() - {pillar.pack for pillar in pillars}:
        raise InputError(f"there are no {pack} quotes in use on {market.date}", "shifts")
    return np.asarray(moves + [shifts.quotes.get(p.name, 0.0) + shifts.packs.get(p.pack, 0.0) for p in pillars])
