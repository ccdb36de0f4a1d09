"""What users are told about a `meetings` curve: how far it steps, and what it has had to assume."""

import numpy as np

from desk.arrays import Bools, as_dates
from desk.market.quotes import MEETING
from desk.market.setup import MEETINGS
from desk.pricing.curves.base_curves import beneath
from desk.pricing.curves.front_quotes import last_known_day, recent_fixing
from desk.pricing.engine import Engine
from desk.text import counted, figure, listed

_STUB = 5  # days
_WIDE = 7  # bp; a half-point move on a month's last four days explains a little less


def front_note(engine: Engine, curve: str) -> str:
    """Describe the curve's front in a few sentences, or return "" if it has none."""
    if not (fit := engine.calibration.fronts.get(curve)):
        return ""
    market, front = engine.market, fit.front
    own = [each for each in engine.calibration.pillars if each.curve == curve]
    # The last few days of the front may lie after a decision, too few for any quote to set their rate.
    has_stub = len(front.ends) > front.count and (front.ends[-1] - front.ends[-2]).item().days < _STUB
    periods = len(front.ends) - has_stub
    note = (
        f"{curve} is flat between the Fed's decisions until {front.ends[-1]}, and log-linear after that. "
        f"{counted(front.count, 'quote')} set{'s' * (front.count == 1)} {counted(periods, 'meeting period')}"
    )
    note += ", so some meetings share a move." if front.count + bool(fit.held_at) < periods else "."
    if fit.held_at:
        note += f" Until the next decision it is held at the fixing of {fit.held_at}, as no quote sets that rate."
    if (known := last_known_day(market)) and any(each.kind in ("future", MEETING) and each.end > known for each in own):
        note += f" The known decisions end on {market.setup.meetings.decisions[-1]}."
    return note


def held_trades(engine: Engine, trades: Bools) -> dict[str, list[str]]:
    """Return the ids of the selected trades that float on days which a curve holds at a fixing, by that curve."""
    found, today = {}, as_dates(engine.market.date)
    for curve, fit in engine.calibration.fronts.items():
        if not fit.held_at:
            continue
        uses = [rows for use, rows in engine.pricer.book.uses.items() if use.index and use.curve == curve]
        rows = np.unique(np.concatenate([np.empty(0, np.int64), *uses]))
        rows, end = rows[trades[rows]], fit.front.ends[0]
        held = np.minimum(engine.trades.maturity[rows], end) - np.maximum(engine.trades.effective[rows], today)
        if ids := engine.trades.id[rows[held >= np.timedelta64(_STUB, "D")]].tolist():
            found[curve] = ids
    return found


def held_cautions(engine: Engine, trades: Bools) -> list[str]:
    """Warn of the `held_trades`, since their held days have no delta."""
    fronts = engine.calibration.fronts
    return [
        f"{curve} is held at the fixing of {fronts[curve].held_at} until {fronts[curve].front.ends[0]}, so the delta "
        f"leaves out those days for {counted(len(ids), 'trade')}: {listed(ids, 6)}, and so do the scenarios. Add a "
        "short swap or the month's future"
        for curve, ids in held_trades(engine, trades).items()
    ]


def front_cautions(engine: Engine) -> list[str]:
    """Warn of each `meetings` curve that cannot step, has to guess the present rate, or misses a quote widely."""
    market, fronts, found = engine.market, engine.calibration.fronts, []
    misses = engine.calibration.spares.misses(market, engine.curves).items()
    if wide := [f"{name} by {figure(miss, 1, signed=True)} bp" for name, miss in misses if abs(miss) > _WIDE]:
        found.append(f"the curve misses {listed(wide, 4)}. Check the front quotes, the meeting dates and the turns")
    if fronts:
        found += market.setup.meetings.too_close(market.date)
    for curve in (name for name in engine.curves.nodes.dates if market.setup.rule(name).interpolation == MEETINGS):
        if fit := fronts.get(curve):
            if not fit.present_known:
                found.append(
                    f"no quote or recent fixing sets {curve} before {fit.front.ends[0]}, so it takes the rate after "
                    "that decision. Add a short swap, the month's future or the latest fixing"
                )
            elif not fit.exact[0] and (day := recent_fixing(curve, market)):
                forward = engine.curves.forward_on(curve, as_dates([market.date]), as_dates([market.date]) + 1)[0]
                if abs(forward - (fixing := market.fixings.rates[curve, day])) > _WIDE / 1e4:
                    found.append(
                        f"the curve has {curve} at {figure(100 * forward, 2)}% until {fit.front.ends[0]}, though it "
                        f"fixed at {figure(100 * fixing, 2)}% on {day}, as no quote tells that rate from the next. "
                        "Add a short swap or the month's future"
                    )
        elif not last_known_day(market):
            found.append(
                f"the Fed's next decision after {market.date} is not known, so the {curve} curve has no steps. Add the "
                "meeting dates"
            )
        elif not fronts.keys() & beneath(curve, engine.curves.nodes.bases):
            bases = " or ".join(engine.curves.nodes.named_bases(curve))
            found.append(
                f"the {curve} curve has no steps, as no future, meeting swap or short swap is quoted on it. Add some"
                + (f", or give {bases} the {MEETINGS} interpolation" if bases else "")
            )
    return found
