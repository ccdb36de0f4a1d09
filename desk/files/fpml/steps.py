"""Read the schedule of a notional, a rate, a spread or a strike that may change from one period to the next."""

import datetime as dt

from desk.files.formats.markup import Element
from desk.files.fpml.periods import NEAR, LegDates
from desk.files.fpml.values import Document, choice, date_in, number_in, period_in
from desk.trades.terms import Steps


def schedule_in(holder: Element, dates: LegDates, document: Document) -> tuple[float, Steps]:
    """Return the first period's value, and the steps that change it, each on its period's unadjusted start."""
    first = level = number_in(holder.need("initialValue"))
    given: dict[dt.date, tuple[float, Element]] = {}
    for step in holder.all("step"):
        date, value = dates.unadjusted(date_in(step.need("stepDate"))), number_in(step.need("stepValue"))
        if given.setdefault(date, (value, step))[0] != value:
            raise step.refusal(f"two steps give different values from {date}")
    starts, steps = [period.unadjusted for period in dates.periods], list[tuple[dt.date, float]]()
    for date, (value, step) in sorted(given.items()):
        if date <= dates.effective:
            first = value
        elif value != level and date < dates.maturity:  # a schedule may end with a step to zero at maturity
            if date not in starts:
                _check_inside_period(step, date, starts, document)
            steps.append((date, value))
        level = value
    return first, tuple(steps)


def notional_in(holder: Element, dates: LegDates, document: Document) -> tuple[float, Steps]:
    """Return the first period's notional and its steps, whether they are listed or given by a rule."""
    first, steps = schedule_in(holder.need("notionalStepSchedule"), dates, document)
    if steps or not (rule := holder.find("notionalStepParameters")):
        return first, steps
    rule.find("calculationPeriodDatesReference")  # mark it as seen; it can only refer to this leg's own periods
    amount = rule.find("notionalStepAmount")
    change = number_in(amount or rule.need("notionalStepRate"))
    base = "" if amount else choice(rule.need("stepRelativeTo"), {"Initial": "initial", "Previous": "previous"})
    level, found = first, list[tuple[dt.date, float]]()
    for date in _step_dates(rule, dates):
        level = round(level + change * {"": 1, "initial": first, "previous": level}[base], 2)
        found.append((date, level))
    if change > 0:  # a sender may have left out the sign of an amortization
        document.note("notionals that rise, because the step of their rule is positive")
    return first, tuple(found)


def _step_dates(rule: Element, dates: LegDates) -> list[dt.date]:
    """Return the dates of a notional rule's steps, each of which must be the unadjusted start of a period."""
    first, last = (dates.unadjusted(date_in(rule.need(f"{end}NotionalStepDate"))) for end in ("first", "last"))
    every, edges = (
        period_in(rule.need("stepFrequency")),
        [*(period.unadjusted for period in dates.periods), dates.maturity],
    )
    months = [int(each[:-1]) if each.endswith("M") else 0 for each in (every, dates.frequency)]
    if all(months) and not months[0] % months[1] and first in edges[1:]:
        found = [each for each in edges[edges.index(first) :: months[0] // months[1]] if each <= last]
        if found[-1:] == [last]:
            return [each for each in found if each < dates.maturity]
    raise rule.refusal(f"its steps, every {every} from {first} to {last}, do not fall on the starts of periods")


def _check_inside_period(step: Element, date: dt.date, starts: list[dt.date], document: Document) -> None:
    """Note that a step inside a period applies from the next period.

    A step just after a period's start is refused, since it could be meant for either period.
    """
    if begun := [start for start in starts if start < date < start + NEAR]:
        raise step.refusal(
            f"the step of {date} is just after the period that starts on {begun[0]}, so it could be meant for that "
            "period or for the next; give the period's start as its date"
        )
    document.note("steps inside a period, which apply from the next period", str(date))
