"""The check of the counterparties' credit limits."""

from collections.abc import Iterator

from desk.errors import InputError
from desk.internals import internals
from desk.risk.credit.profiles import MonteCarlo
from desk.text import figure
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.effects import in_cents
from desk.workflows.closing.exceptions.kinds import CloseException, Kind


def credit_limits(day: DayToClose) -> Iterator[CloseException]:
    """Yield an exception for each counterparty over its limit. The limit is on the peak, so that sets the excess."""
    if names := [each.counterparty for each in day.exposures if each.limit is not None and each.trades]:
        internals(day.risk).profiles.prepare(names, MonteCarlo())
    for each in day.exposures:
        if (limit := each.limit) is None:
            continue
        name, current, peak = each.counterparty, each.exposure or 0.0, 0.0
        try:
            if each.trades:
                peak = day.risk.future_exposure(name).highest
        except InputError as error:
            if current <= limit:
                yield CloseException(Kind.CREDIT_LIMIT, name, f"the credit limit of {name} cannot be checked: {error}")
        if (excess := max(current, peak) - limit) > 0:
            yield CloseException(Kind.CREDIT_LIMIT, name, _breach(name, current, peak, limit), in_cents(excess))


def _breach(name: str, current: float, peak: float, limit: float) -> str:
    against = f"against a limit of ${figure(limit)}"
    if current <= limit:
        return f"the peak exposure to {name} is ${figure(peak)}, {against}"
    rising = f", and it peaks at ${figure(peak)}" if round(peak) > round(current) else ""
    return f"the exposure to {name} is ${figure(current)}, {against}{rising}"
