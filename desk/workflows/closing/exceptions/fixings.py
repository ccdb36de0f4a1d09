"""The checks of fixings: new ones that look wrong, and frozen ones that have changed."""

import datetime as dt
from collections.abc import Iterator, Mapping
from itertools import groupby, takewhile

from desk.arrays import as_dates
from desk.market.fixing_outliers import Outlier, is_multiple, outliers
from desk.market.fixings import FixingKey
from desk.market.market import MarketEdit
from desk.market.meetings import MEETING_INDEXES, USUAL_GAP
from desk.market.quotes import SPREAD_KINDS
from desk.pricing.bootstrap.roll_forward import forward_fixings
from desk.text import counted, plain, shifted
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.effects import Suspect, exceptions_of
from desk.workflows.closing.exceptions.kinds import CloseException, Kind, digest
from desk.workflows.closing.exceptions.overnight_ranges import surprises
from desk.workflows.closing.record import fixings_of

_OLD = dt.timedelta(31)
_FORESEEN = dt.timedelta(7)  # an older curve knows less of a fixing than the fixings before it do
_LONGEST_PERIOD = dt.timedelta(380)  # an older fixing sets no coupon that is still to be paid, bar a zero-coupon one


def changed_fixings(day: DayToClose) -> Iterator[CloseException]:
    """Yield an exception for each fixing of the previous close that has since been changed or removed."""
    frozen, now = _frozen(day), day.engine.market.fixings.published
    suspects = [
        Suspect(
            _named(key),
            f"the {key[0]} fixing of {key[1]} was {_percent(old)} at the last close, and "
            + (f"is now {_percent(now[key])}" if key in now else "has been removed"),
            MarketEdit(fixings={key: old}),
        )
        for key, old in sorted(
            ((key, old) for key, old in frozen.items() if now.get(key) != old),
            key=lambda each: -abs(now.get(each[0], each[1]) - each[1]),
        )
    ]
    return exceptions_of(day, Kind.CHANGED_FIXING, suspects)


def wrong_fixings(day: DayToClose) -> Iterator[CloseException]:
    """Yield an exception for each run of fixings that no close has taken yet, and that looks wrong.

    A history has real spikes, so an old fixing counts only if it looks like a slipped decimal point, or has an effect.
    """
    frozen, fixings = _frozen(day), fixings_of(day.engine.market)
    recent, old = list[Suspect](), list[Suspect]()
    for index, keys in groupby(fixings, lambda key: key[0]):
        own = list(keys)
        if all(key in frozen for key in own):
            continue
        dates, rates = [date for _, date in own], [fixings[key] for key in own]
        accepted = sum(1 for _ in takewhile(frozen.__contains__, own))
        runs = outliers(dates, rates, day.date, _quoted_rates(day, index), accepted)
        if index in MEETING_INDEXES and index in day.engine.market.setup.indexes:
            gross = {at for run in runs for at in run.places}
            recent += _unexpected(day, index, {dates[at]: rates[at] for at in range(len(own)) if at not in gross})
        for run in runs:
            if not (new := {own[at]: rates[at] for at in run.places if own[at] not in frozen}):
                continue
            (_, date), rate = max(new.items())
            slipped = is_multiple(rate, run.expected) and max(rate, run.expected) > 0.01
            if date >= day.date - _OLD or slipped:
                recent.append(_suspect(new, run))
            elif date >= day.date - _LONGEST_PERIOD:
                old.append(_suspect(new, run))
    yield from exceptions_of(day, Kind.FIXING, recent[::-1])
    yield from exceptions_of(day, Kind.FIXING, old[::-1], only_if_felt=True)


def _unexpected(day: DayToClose, index: str, rates: Mapping[dt.date, float]) -> Iterator[Suspect]:
    """Yield the last month's new fixings of an overnight rate that are outside their expected ranges."""
    frozen, setup = _frozen(day), day.engine.market.setup
    judged = frozenset(date for date in rates if date >= day.date - _OLD and (index, date) not in frozen)
    forwards = _forwards(day, index)
    for each in surprises(rates, judged, forwards, setup.meetings, setup.indexes[index].fixing_calendar):
        key, last = (index, each.date), rates[each.last_good]
        forward = forwards.get(each.date)
        curve = "" if forward is None else f" and {_percent(round(forward, 4))} on the last close's curve"
        text = (
            f"the {index} fixing of {each.date} is {_percent(rates[each.date])}, against {_percent(last)} on "
            f"{each.last_good}{curve}; {_percent(each.low)} to {_percent(each.high)} was expected"
        )
        yield Suspect(_named(key), text, MarketEdit(fixings={key: last}))


def _forwards(day: DayToClose, index: str) -> dict[dt.date, float]:
    """Return the fixings that the previous close's curve expected, if it starts early enough to know them."""
    if not (baseline := day.baseline) or index not in baseline.market.setup.indexes:
        return {}
    nodes = baseline.curves.nodes.dates.get(index)
    if nodes is None or not len(nodes) or nodes[0] > as_dates(baseline.date + USUAL_GAP):
        return {}
    rates = forward_fixings(baseline.market, baseline.curves, min(day.date, baseline.date + _FORESEEN)).rates
    return {date: rate for (name, date), rate in rates.items() if name == index and date >= baseline.date}


def _suspect(fixings: Mapping[FixingKey, float], run: Outlier) -> Suspect:
    (index, first), (_, last) = min(fixings), max(fixings)
    rate = _percent(fixings[index, last])
    against = f"{_percent(run.expected)} on {run.expected_on or 'the curve'}"
    edit = MarketEdit(fixings=dict.fromkeys(fixings, run.expected))
    if first == last:
        return Suspect(_named((index, last)), f"the {index} fixing of {last} is {rate}, against {against}", edit)
    text = f"{counted(len(fixings), f'{index} fixing')} from {first} to {last} end at {rate}, against {against}"
    return Suspect(f"{index} {first} to {last}", text, edit, digest(list(fixings.values())))


def _quoted_rates(day: DayToClose, index: str) -> list[float]:
    """Return the outright rates that are quoted on the curve which projects an index, the shortest first."""
    engine = day.engine
    if index not in engine.market.setup.indexes:
        return []
    curve = engine.market.projection(index)[0]
    pairs = zip(engine.calibration.used, engine.curves.rates.tolist(), strict=True)
    return [round(rate, 6) for pillar, rate in pairs if pillar.curve == curve and pillar.kind not in SPREAD_KINDS]


def _frozen(day: DayToClose) -> Mapping[FixingKey, float]:
    return day.baseline.market.fixings.rates if day.baseline else {}


def _named(key: FixingKey) -> str:
    return f"{key[0]} {key[1]}"


def _percent(rate: float) -> str:
    return f"{plain(shifted(rate, 2))}%"
