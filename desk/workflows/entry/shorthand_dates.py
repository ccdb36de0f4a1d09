"""Find the dates and tenors in a line of shorthand that a trader could mean in another way."""

import re
from collections.abc import Iterator
from contextlib import suppress

from desk.arrays import as_dates
from desk.dates.schedules import IMM
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.checks import a_date
from desk.market.indexes import TREASURY
from desk.text import plain, quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.shorthand_readings import Caution, Line
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_terms import next_imm, with_dates


def other_dates(line: Line) -> Iterator[Caution]:
    """Yield the cautions on the line's dates. Raises ShorthandError where the other reading is the likelier."""
    yield from _start_or_length(line)
    for check in (_years_and_months, _serial_month, _start_or_expiry, _closed_days, _invented_security):
        with suppress(InputError):  # pricing says what is wrong with a date
            yield from check(line)


def _start_or_length(line: Line) -> Iterator[Caution]:
    """Check for a start that is ambiguous, such as 2x5 (months or years), or a date that could be the maturity."""
    start, term = line.typed("effective"), line.typed("maturity")
    if not start or not term:
        return
    if (match := re.fullmatch("([0-9]+)x([0-9]+)", start.bare)) and all(each.bare != "fra" for each in line.words):
        first, last = int(match[1]), int(match[2])
        in_years = f"for {last} years starting in {first} write {first}y{last}y"
        if first and last - first not in (1, 3, 6, 12):
            raise ShorthandError(start, f"could be in months or in years; for months add fra, and {in_years}")
        if first and last <= 10:
            yield Caution(
                "effective", f"{quoted(start.text)} is read as month {first} to month {last}; {in_years}", costly=True
            )
    elif (
        start == term
        and "x" in start.bare
        and (has_trait(line.fields["type"], Trait.CAP_FLOOR) or re.fullmatch("[0-9]+mx[0-9]+m", term.bare))
    ):
        yield Caution(
            "maturity",
            f"{quoted(start.text)} is read as running for {line.fields['maturity']} after its start; to end "
            f"{line.fields['maturity']} from now, write the shorter term",
            costly=True,
        )
    elif re.fullmatch("[0-9-]{10}", start.bare) and term.bare[-1].isalpha():
        if line.before(start) == "to":
            raise ShorthandError(
                start,
                f"seems to be the maturity, but so is {quoted(term.text)}; write the start and the maturity as dates",
            )
        with suppress(InputError):
            end = Tenor.parse(line.fields["maturity"]).after(line.market.date)
            if end.year > line.market.date.year and abs((a_date(start.bare, "effective") - end).days) <= 45:
                yield Caution(
                    "effective",
                    f"{start.text} is read as the start; if it is the maturity, leave out {term.text}",
                    costly=True,
                )


def _dates_of(line: Line) -> dict[str, str]:
    return with_dates(line.fields["type"], line.fields, line.dealt, line.market)


def _years_and_months(line: Line) -> Iterator[Caution]:
    """Caution that 1y6m is read as a six-month trade that starts in a year, and not as 18 months."""
    word = line.typed("maturity")
    match = re.fullmatch("([0-9]+)y(?:rs?|ears?)?([0-9]+)m", word.bare) if word else None
    if word and match and int(match[2]) < 12 and line.fields["type"] != "swaption":
        months = 12 * int(match[1]) + int(match[2])
        yield Caution(
            "maturity",
            f"{quoted(word.text)} is read as a term of {match[2]}m that starts in {match[1]}y; for {months} months "
            f"from spot write maturity={months}m",
            costly=True,
        )


def _serial_month(line: Line) -> Iterator[Caution]:
    """Caution if a tenor with imm lands in a serial month, since the market's IMM dates are quarterly."""
    if line.fields.get("roll") != IMM or "maturity" not in line.fields:
        return
    for field, verb in (("effective", "starts"), ("maturity", "ends")):
        word = line.typed(field)
        if word and line.fields[field][0].isdigit() and line.fields[field][-1].isalpha():
            date = a_date(_dates_of(line)[field], field)
            if date.month % 3:
                quarterly = f"{next_imm(date)} {line.fields['maturity']}" if field == "effective" else next_imm(date)
                yield Caution(
                    field,
                    f"it {verb} on {date}, the third Wednesday of a serial month; for the next quarterly IMM date "
                    f"write {quarterly} in place of {word.text}",
                    costly=True,
                )
                return


def _start_or_expiry(line: Line) -> Iterator[Caution]:
    """Caution that a swaption's start date is that of its swap, and not the option's expiry."""
    start = line.typed("effective")
    if line.fields["type"] == "swaption" and "expiry" not in line.fields and start and "-" in start.bare:
        spot = line.market.setup.index(line.fields["index"]).spot_date(a_date(start.bare, "effective"))
        yield Caution(
            "effective",
            f"{start.text} is read as the start of the swap, so the option expires before it; for an expiry on that "
            f"date write {spot} expiry={start.bare}",
            costly=True,
        )


def _closed_days(line: Line) -> Iterator[Caution]:
    """Caution on a typed date that is not a business day. Securities are exempt, since their dates often are not."""
    if "index" not in line.fields or has_trait(line.fields["type"], Trait.SECURITY):
        return
    setup = line.market.setup
    calendar = (
        setup.calendars.get(line.fields.get("calendar", "").upper()) or setup.index(line.fields["index"]).calendar
    )
    for field, role in (("effective", "start"), ("maturity", "maturity"), ("expiry", "expiry")):
        if "-" in line.fields.get(field, ""):
            calendar.check(date := a_date(line.fields[field], field), field)
            if not calendar.is_open(as_dates(date)).all():
                day = ("Saturday", "Sunday")[date.weekday() - 5] if date.weekday() > 4 else "holiday"
                yield Caution(field, f"its {role}, {date}, is a {day}")


def _invented_security(line: Line) -> Iterator[Caution]:
    """Caution that a 10y bond is read as maturing in ten years, which the 10y benchmark seldom does."""
    term, kind = line.typed("maturity"), line.fields["type"]
    names_a_security = has_trait(kind, Trait.SECURITY) or kind == "bond_option"
    if not names_a_security or not term or "-" in line.fields["maturity"] or "effective" in line.fields:
        return
    ends, tenor = _dates_of(line)["maturity"], line.fields["maturity"].upper()
    reading = f"{quoted(term.text)} is read as a security that matures on {ends}"
    names = [f"{TREASURY} {each} {tenor}" for each in (("bond", "bill") if kind == "bond_option" else (kind,))]
    benchmark = next(filter(None, map(line.market.quotes.get, names)), None)
    if not benchmark or not benchmark.end:
        yield Caution("maturity", f"{reading}; for one that is in issue, write its maturity date")
    elif str(benchmark.end) != ends:
        own = f"{plain(benchmark.coupon)} {benchmark.end}" if benchmark.coupon else benchmark.end
        yield Caution("maturity", f"{reading}; for the book's {tenor} {benchmark.kind} write {own}", costly=True)
