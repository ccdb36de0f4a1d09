"""The check of the limits on delta, of the whole book and of each portfolio."""

from collections.abc import Iterator

from desk.internals import internals
from desk.risk.limits import usages
from desk.risk.valuation import Valuation
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.kinds import CloseException, Kind


def risk_limits(day: DayToClose) -> Iterator[CloseException]:
    every = internals(day.risk).saved.limits
    for portfolio in sorted(every, key=lambda name: (name is not None, name)):
        chosen = day.engine.trades.having(portfolio=portfolio)
        valuation = day.risk.valuation if chosen is None else Valuation(day.engine, chosen=chosen, whole_market=True)
        whose = "" if portfolio is None else f"in portfolio {portfolio or '(none)'}, "
        for each in usages(every[portfolio], valuation):
            if each.breached:
                subject = each.name if portfolio is None else f"{portfolio or '(none)'}: {each.name}"
                yield CloseException(Kind.LIMIT, subject, f"{whose}{each}")
