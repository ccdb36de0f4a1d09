"""The check of the counterparties' credit limits."""

from collections.abc import Iterator

from desk.errors import InputError
from desk.text import figure
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.effects import in_cents
from desk.workflows.closing.exceptions.kinds import CloseException, Kind


def credit_limits(day: DayToClose) -> Iterator[CloseException]:
    """Yield an exception for each counterparty whose current exposure, or else its peak, is over its limit."""
    for each in day.exposures:
        if (limit := each.limit) is None:
            continue
        name, words, amount = each.counterparty, "exposure", each.exposure or 0.0
        if amount <= limit and each.trades:
            try:
                words, amount = "peak exposure", day.risk.future_exposure(name).highest
            except InputError as error:
                yield CloseException(Kind.CREDIT_LIMIT, name, f"the credit limit of {name} cannot be checked: {error}")
                continue
        if amount > limit:
            text = f"the {words} to {name} is ${figure(amount)}, against a limit of ${figure(limit)}"
            yield CloseException(Kind.CREDIT_LIMIT, name, text, in_cents(amount - limit))
