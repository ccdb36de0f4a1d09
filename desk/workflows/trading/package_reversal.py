"""Take back a package's last event, on all the legs that it touched."""

from collections.abc import Sequence

from desk.errors import InputError
from desk.store.trade_log import Change, TradeLog, TradeVersion
from desk.text import listed
from desk.trades.trade import EXERCISED
from desk.workflows.wording.trades import in_words
from desk.workflows.wording.versions import reversal, standing, summary_of


def package_reversal(package: str, log: TradeLog, reason: str) -> list[Change]:
    """Return the changes that undo the latest step since the package's booking, such as its unwind."""
    return [reversal(versions, reason) for versions in _last_touched(package, log).values()]


def last_event_in_words(package: str, log: TradeLog) -> list[str]:
    """Return what that step did, as a line for each leg."""
    lines = []
    for name, versions in _last_touched(package, log).items():
        *earlier, last = standing(versions)
        what = summary_of(earlier[-1].row, last.row) if earlier else in_words(last.row)
        lines.append(f"{name}, {last.event}: {what}")
    return lines


def _last_touched(package: str, log: TradeLog) -> dict[str, Sequence[TradeVersion]]:
    """Return the versions of each leg that the latest step touched. Refuse a step that cannot be undone.

    The versions of one step are saved together, and so have the same time.
    """
    legs = {
        name: versions for name, versions in log.versions(log.ever_with(package=package)).items() if standing(versions)
    }
    times = {name: _last_standing(versions).recorded_at for name, versions in legs.items()}
    touched = [name for name in legs if times[name] == max(times.values())]
    if len(touched) == len(legs) and all(len(standing(legs[name])) == 1 for name in touched):
        raise InputError(f"{package} has no event since its booking; to take it out, cancel it", "id")
    if exercised := [name for name in touched if standing(legs[name])[-1].row["status"] == EXERCISED]:
        raise InputError(f"the last event of {package} is an exercise; undo that of {listed(exercised)} itself", "id")
    return {name: legs[name] for name in sorted(touched)}


def _last_standing(versions: Sequence[TradeVersion]) -> TradeVersion:
    last = standing(versions)[-1]
    return next(each for each in versions if each.change is last)
