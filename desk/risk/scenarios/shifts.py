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
from desk.market.smiles import smiles_of
from desk.market.volatilities import LARGEST_RHO, WITH_STRIKES, volatility_term
from desk.pricing.curves.pillars import Pillar
from desk.pricing.engine import Engine
from desk.pricing.smiles.moves import SmileMoves
from desk.pricing.volatility.quoted import Volatilities
from desk.pricing.volatility.quoted_points import quoted_points
from desk.risk.sensitivities.vega import smile_moves
from desk.text import listed, plain, quoted

_PART = re.compile(r"(?:(.+?) *= *)?([-+]?[0-9]*\.?[0-9]+) *(%|bps?)?")
_SWITCH = re.compile("([0-9]+)s([0-9]+)s", re.IGNORECASE)
_TENOR = re.compile("[0-9]+[dwmy]", re.IGNORECASE)
_SHAPES = {"skew": "skews", "curvature": "curvatures"}  # each word's field of `Shifts`
EVERY_POINT = ""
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
    # These two are by a point's name, or EVERY_POINT, in the unit of its vega. `smiles.moves` defines the moves.
    skews: Mapping[str, float] = field(default_factory=dict)
    curvatures: Mapping[str, float] = field(default_factory=dict)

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
        parts = [*self.curvatures.values(), *self.skews.values(), self.volatility_percent, self.volatility]
        parts += [*self.volatilities.values(), self.parallel, self.swap_spread]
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
        "skews": {},
        "curvatures": {},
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
    if (words := lower.partition(" "))[0] in _SHAPES:
        if not (point := _point_named(words[2], market)) and words[2]:
            rule = f"is not a point that has volatilities on {market.date}, as in {words[0]} SOFR vol 1Yx5Y=+2"
            raise InputError(f"{quoted(name.split(None, 1)[1])} {rule}", "shifts")
        return _SHAPES[words[0]], point or EVERY_POINT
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
        if (point := _point_named(name, market)) in smiles_of(market).strikes:  # it has no at-the-money quote
            return "volatilities", point
        raise InputError(str(error), "shifts") from None


def _point_named(name: str, market: Market) -> str:
    """Return the standard name of a swaption's or a cap's point, or "" if the market has no such point."""
    if len(words := name.split(None, 2)) < 3 or (kind := words[1].lower()) not in WITH_STRIKES:
        return ""
    try:
        point = f"{words[0].upper()} {kind} {volatility_term(kind, words[2])}"
    except InputError:
        return ""
    return point if point in quoted_points(Volatilities.of(market)).numbers else ""


def _years(term: str) -> float:
    tenor = Tenor.parse(term, "shifts")
    return tenor.months / 12 + tenor.days / 365


def shifted_vols(shifts: Shifts, engine: Engine) -> Volatilities:
    """Return the scenario's volatilities. A shift that names a point moves its whole smile."""
    vols = engine.curves.vols
    if not (shifts.volatility or shifts.volatility_percent or shifts.volatilities or shifts.skews or shifts.curvatures):
        return vols
    if not vols.quotes:
        raise InputError(f"there are no volatilities on {vols.market.date} to shift", "shifts")
    points = quoted_points(vols)
    if shifts.volatility and points.in_points.any():
        raise InputError("some volatilities are lognormal, so shift them in percent, as in vol=+10%", "shifts")
    changes = vols.of_rates * (shifts.volatility / 1e4 + vols.values * shifts.volatility_percent / 100)
    for name, size in shifts.volatilities.items():
        whole = name in points.numbers
        own = (points.point == points.numbers[name]) & points.of_level if whole else points.places[name]
        changes[own] += size * vols.ticks[own]
    if shifts.skews or shifts.curvatures:
        moves = smile_moves(engine)
        changes += moves.changes(np.array([_by_point(own, moves) for own in (shifts.skews, shifts.curvatures)]))
    moved = vols.moved(changes)
    beyond = np.where(points.is_rho, np.abs(moved.values) > LARGEST_RHO, points.is_nu & (moved.values < 0))
    for at in np.flatnonzero((beyond | (points.has_strike & (moved.values < 0))) & (changes != 0)):
        rule = f"beyond {LARGEST_RHO} either way" if points.is_rho[at] else "below zero"
        raise InputError(f"the shift takes {vols.quotes[at].name} {rule}", "shifts")
    return moved


def _by_point(sizes: Mapping[str, float], moves: SmileMoves) -> Floats:
    """Return each point's shift of skew or of curvature, given those that the scenario names."""
    points, found = moves.points, np.zeros(len(moves.points))
    for name, size in sizes.items():
        own = moves.has_smile & (name == EVERY_POINT or np.arange(len(points)) == points.numbers[name])
        if not own.any():
            which = "no volatility has a smile" if name == EVERY_POINT else f"{name} has no smile of its own"
            raise InputError(f"{which} to shift; give it quotes by strike, or a rho and a nu", "shifts")
        if len(set(points.lognormal[own])) > 1:
            advice = "so name the point, as in skew SOFR vol 1Yx5Y=+2"
            raise InputError(f"some smiles are in bp and others in lognormal points, {advice}", "shifts")
        found += size * own
    return found


def smile_remarks(shifts: Shifts, vols: Volatilities) -> list[str]:
    """Return a remark if the scenario names at-the-money quotes whose strikes move with them."""
    points = quoted_points(vols)
    named = [
        name for name in shifts.volatilities if name in points.numbers and points.has_strikes[points.numbers[name]]
    ]
    return [f"the whole smile of {listed(named, 4)} moves with the money"] if named else []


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
