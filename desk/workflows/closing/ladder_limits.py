"""The use of the limits that a printed ladder can show without revaluing the book."""

from dataclasses import replace

from desk.risk.limits import SLOW_RISKS, Usage, in_dollars, quick_usages
from desk.risk.valuation import Valuation
from desk.workflows.closing.closes import Closes
from desk.workflows.risk.scope import RiskScope

_NOT_MEASURED = "no close has recorded it and a ladder does not wait for it. The command limits works it out"


def ladder_limits(scope: RiskScope, valuation: Valuation, closes: Closes) -> list[Usage]:
    """Return today's use of the limits on delta and vega, and the last close's of those on VaR and stress loss."""
    found = quick_usages(scope.limits, valuation)
    if not (slow := [in_dollars(name, scope.limits[name]) for name in SLOW_RISKS if name in scope.limits]):
        return found
    report = closes.day(head).risk if (head := closes.latest(scope.date)) else None
    frozen = {
        each.bucket: replace(each, remark=f"{each.remark} at the close of {report.date}".lstrip())
        for each in (report.limits if report else ())
        if report and each.known and each.portfolio == scope.names["portfolio"]
    }
    return found + [
        replace(frozen[each.bucket], limit=each.limit) if each.bucket in frozen else replace(each, remark=_NOT_MEASURED)
        for each in slow
    ]
