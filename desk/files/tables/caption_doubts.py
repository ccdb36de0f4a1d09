"""Compare a caption, such as a title or a footnote, with the records that were read from its table."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from desk.errors import InputError
from desk.files.records.layouts import DatedQuote, Fixing, Record
from desk.files.records.reading import Reading
from desk.files.spellings import caption_words as words
from desk.files.spellings.written_dates import DAY_FIRST, MONTH_FIRST, date_of
from desk.files.tables.index_cells import series_titled
from desk.files.tables.margins import SCALE
from desk.market.indexes import TERM_SOFR, Index
from desk.market.quotes import FACTOR_KINDS, Quote, unit_of
from desk.market.volatilities import VOLATILITY_KINDS
from desk.text import listed
from desk.trades.products import Trait, has_trait
from desk.trades.trade import Trade

SKIP, IGNORE, REVERSE, EARLIER = "skip", "ignore", "reverse", "earlier"
_FEATURE = re.compile(rf"(?i)\b({words.FEATURES})\b")
_OF_MODELS = re.compile(r"(?i)\b(normal|lognormal|black|bachelier|bps?|shifted)\b")
_OF_FACTORS = re.compile(r"(?i)\b(zero|discount factors?|continuous(ly)?)\b")


class Doubt(NamedTuple):
    """A disagreement between a text and the records, which becomes a question to the user."""

    words: str  # the words that raise the doubt; the user's answer is keyed by them
    reason: str  # what would go wrong, as the end of a sentence
    remedies: tuple[str, ...] = ()  # the answers on offer besides SKIP and IGNORE


class Subject:
    """The records that a caption is about. Each property is computed only if some caption needs it."""

    def __init__(self, records: Sequence[Record], reading: Reading) -> None:
        self.records, self.reading = records, reading
        self.columns = {each.column for each in reading.headings}
        self.options = {each.option for each in reading.choices}  # the options that supplied a missing column

    @cached_property
    def trades(self) -> list[Trade]:
        return [each for each in self.records if isinstance(each, Trade)]

    @cached_property
    def quotes(self) -> list[Quote]:
        return [each.quote for each in self.records if isinstance(each, DatedQuote)]

    @cached_property
    def kinds(self) -> set[str]:
        return {each.kind for each in self.quotes}

    @cached_property
    def fixing_series(self) -> set[str]:
        """The names of the series that the records have fixings of."""
        return {each.index for each in self.records if isinstance(each, Fixing)}

    @cached_property
    def names(self) -> set[str]:
        """The names of the records' curves, indexes and series."""
        traded = {getattr(each.terms, "index", "") for each in self.trades}
        return ({each.curve for each in self.quotes} | self.fixing_series | traded) - {"", None}

    @cached_property
    def indexes(self) -> list[Index]:
        known = self.reading.context.setup.indexes
        return [known[name] for name in sorted(self.names) if name in known]

    def is_in(self, currency: str) -> bool:
        """Return whether the records are market data in that currency.

        This is false for trades, which are in dollars.
        """
        return not self.trades and any(each.currency == currency for each in self.indexes)

    def said(self, pattern: re.Pattern[str], text: str) -> str:
        """Return the words that match, unless they may be about a column or a series that was passed over."""
        found = pattern.search(text)
        return found[0] if found and not any(map(pattern.search, self.reading.passed)) else ""


def doubts_about(text: str, subject: Subject) -> Iterator[Doubt]:
    """Yield each way in which a caption disagrees with its records."""
    text = words.to_the_point(text)
    if subject.trades:
        yield from _status_doubts(text, subject)
        yield from _side_doubts(text, subject)
        yield from _term_doubts(text, subject)
    elif subject.names:
        yield from _figure_doubts(text, subject)
        yield from _date_doubts(text, subject)
    if subject.trades or subject.names:
        # Another currency goes with another index and other conventions, and one question serves for them all.
        for check in (_currency_doubt, _index_doubt, _convention_doubt):
            if doubt := check(text, subject):
                yield doubt
                return


def is_used(text: str, subject: Subject) -> bool:
    """Return whether the reading took something from the text: a scale, a model, a kind of quote or an index."""
    if subject.trades:
        return bool(SCALE.search(text))
    if subject.fixing_series:
        if text.startswith("Frequency:"):  # FRED's label, which tells daily rates from averages
            return True
        return (
            "index" not in subject.columns
            and series_titled(text, subject.reading.context.setup) in subject.fixing_series
        )
    has_model = not subject.kinds.isdisjoint(VOLATILITY_KINDS) and _OF_MODELS.search(text)
    return bool(has_model or (not subject.kinds.isdisjoint(FACTOR_KINDS) and _OF_FACTORS.search(text)))


def _status_doubts(text: str, subject: Subject) -> Iterator[Doubt]:
    if not (found := words.ENDED.search(text)):
        return
    live = [each for each in subject.trades if not each.status]
    if found[0].lower() in ("matured", "expired"):  # a trade that has run its course needs no status
        live = [each for each in live if getattr(each.terms, "maturity", dt.date.max) > dt.date.today()]
    is_told = "status" in subject.columns and (len(live) < len(subject.trades) or words.IS_LIVE.search(text))
    if live and not is_told:
        yield Doubt(found[0], f"and {listed([each.id for each in live], 3)} would be booked as live")


def _side_doubts(text: str, subject: Subject) -> Iterator[Doubt]:
    if any(each.is_reversed and each.column == "side" for each in subject.reading.headings):
        return
    whose, leg = words.OTHER_SIDE.search(words.OWN_SIDE.sub("", text)), words.OTHER_LEG.search(text)
    if not (whose or leg):
        return
    # Reversing a trade with payments, or an option, would change more than its side, so that is not offered.
    is_plain = all(
        has_trait(each.terms.type, Trait.QUOTED_BY_RATE)
        and not has_trait(each.terms.type, Trait.OPTION)
        and not (whose and has_payments(each))
        for each in subject.trades
    )
    said = whose[0] if whose else next(filter(None, leg.groups())) if leg else ""
    remedies = (REVERSE,) if is_plain and not (whose and leg) else ()
    yield Doubt(said, "and each side is read as " + ("the desk's own" if whose else "that of the fixed leg"), remedies)


def has_payments(trade: Trade) -> bool:
    """Return whether a trade has fees or an upfront payment."""
    return bool(trade.fees) or bool(getattr(trade.terms, "upfront", 0))


def _term_doubts(text: str, subject: Subject) -> Iterator[Doubt]:
    headings = subject.reading.headings
    if (found := words.TRADE_UNITS.search(text)) and not any(
        each.unit in ("bp", "%") and each.column[:3] == found[0][:3].lower() for each in headings
    ):
        yield Doubt(found[0], "and without a unit a rate is read in percent, a spread in bp and an amount in dollars")
    is_signed = any(each.is_reversed or each.column == "upfront_payer" for each in headings)
    if (found := words.UPFRONT_SIGN.search(text)) and "upfront" in subject.columns and not is_signed:
        yield Doubt(found[0], "and a positive upfront is paid to the desk; if not, read it as upfront (reversed)")
    if (found := _FEATURE.search(text)) and subject.columns.isdisjoint(("notional_steps", "rate_steps", "exercise")):
        yield Doubt(found[0], "and no column gives such a term")
    elif (found := words.PRODUCT.search(text)) and subject.columns.isdisjoint(
        ("type", "fixed_frequency", "in_arrears", "index_floor", "index_cap")
    ):
        yield Doubt(found[0], "and its trades would be booked as plain swaps")


def _figure_doubts(text: str, subject: Subject) -> Iterator[Doubt]:
    average = words.NO_FIXING if subject.fixing_series else words.PERIOD_AVERAGE
    if subject.kinds != {"future"} and (said := subject.said(average, text)):  # a future may settle on an average
        yield Doubt(said, "and each figure would be stored as one day's own rate")
    elif said := subject.said(words.FORECAST, text) or subject.said(words.CHANGES, text):
        yield Doubt(said, "and its figures would be stored as the market's own levels")
    elif said := subject.said(words.BASIS_POINTS, text):
        units = {unit_of(each.kind, each.quoted_as or "") for each in subject.quotes} or {"percent"}
        if units == {"percent"} and not any(
            each.unit or each.column == "convexity_bp" for each in subject.reading.headings
        ):
            yield Doubt(said, "and its figures would be read in percent")
    is_overnight = bool(subject.fixing_series) and subject.fixing_series == {
        each.name for each in subject.indexes if each.overnight
    }
    if is_overnight and "curve" in subject.options and (said := subject.said(words.NO_OVERNIGHT_RATE, text)):
        yield _stored_as(said, subject)
    is_from_spot = subject.kinds <= {"swap", "deposit", "par", "basis"} and not any(q.start for q in subject.quotes)
    if (said := subject.said(words.FORWARD, text)) and is_from_spot:
        yield Doubt(said, "and its rates would be stored as starting at spot")
    if (
        (found := words.PUBLISHED.search(text))
        and subject.fixing_series
        and any(each.overnight for each in subject.indexes)
    ):
        yield Doubt(found[0], "and an overnight rate is published on the business day after its own date", (EARLIER,))


def _date_doubts(text: str, subject: Subject) -> Iterator[Doubt]:
    given = next((each.value for each in subject.reading.choices if each.option == "date"), "")
    dates: dict[str, set[dt.date]] = {}
    for said in words.DATE.findall(text) if given else ():
        for order in (DAY_FIRST, MONTH_FIRST):
            with suppress(InputError):
                whole = said if said[-1].isdigit() else f"{said} {given[:4]}"
                date = date_of(whole, order, "")
                dates.setdefault(said, set()).add(date)
    if dates and not any(date_of(given, MONTH_FIRST, "") in each for each in dates.values()):
        yield Doubt(next(iter(dates)), f"and the quotes would be stored on {given}; change the date if it is wrong")


def _currency_doubt(text: str, subject: Subject) -> Doubt | None:
    named = words.currencies_in(text)
    if not named or "currency" in subject.columns or any(map(subject.is_in, named)):
        return None
    if subject.trades:  # a report may give its values in another currency
        is_of_values = re.search(r"(?i)\b(n?pvs?|mtm|p&l|valuations?|reporting|base)\b", text)
        return None if is_of_values else Doubt(next(iter(named.values())), "and its trades would be booked in dollars")
    if "curve" not in subject.options and re.search(r"(?i)\busd\b", text):  # its rows name their own series
        return None
    return _stored_as(next(iter(named.values())), subject)


def _stored_as(said: str, subject: Subject) -> Doubt:
    return Doubt(said, f"and it would be stored under {listed(sorted(subject.names), 3)}")


def _index_doubt(text: str, subject: Subject) -> Doubt | None:
    setup = subject.reading.context.setup
    if not subject.names or not all(map(setup.is_built_in, subject.names)):  # users' own indexes go by any name
        return None
    has_term_sofr = any(name.startswith(TERM_SOFR) for name in subject.names)
    if has_term_sofr and (said := words.other_term_sofr(text, subject.names)):
        return _stored_as(said, subject)
    if (said := subject.said(words.TERM_SOFR, text)) and "SOFR" in subject.names and not has_term_sofr:
        return _stored_as(said, subject)
    if "curve" not in subject.options and (not subject.trades or "index" in subject.columns):
        return None  # each row names its own
    stored = {family.replace("TBILL", "TREASURY") for family in words.families_of(subject.names)}
    stored |= {"TREASURY"} if "spread" in subject.kinds else set()
    others = [pattern for family, pattern in words.FAMILIES.items() if family not in stored]
    for pattern in (words.OTHER_INDEX, *(() if "basis" in subject.kinds else others)):
        if said := subject.said(pattern, text):
            return _stored_as(said, subject)
    tenors = {int(found[1] or found[2]): found[0] for found in words.INDEX_TENOR.finditer(text)}
    if tenors and tenors.keys().isdisjoint(each.months for each in subject.indexes):
        return _stored_as(next(iter(tenors.values())), subject)
    return None


def _named(patterns: Mapping[str, re.Pattern[str]], text: str) -> dict[str, str]:
    """Return the conventions that a text names, each with the words that name it."""
    return {name: found[0] for name, pattern in patterns.items() if (found := pattern.search(text))}


def _convention_doubt(text: str, subject: Subject) -> Doubt | None:
    """Return a doubt if the text names a frequency or a day count other than the one that is assumed.

    The text may give the floating leg's conventions too, so it agrees if the fixed leg's are among those it names.
    """
    if subject.kinds == {"zero"}:
        is_continuous = all(each.compounding == "continuous" for each in subject.quotes)
        own = ("ACT/365F",) if is_continuous else tuple(each.day_count for each in subject.indexes)
        said = _named(words.DAY_COUNTS, text)
        if said and own and not own[0].startswith(tuple(said)):
            return Doubt(next(iter(said.values())), f"and its zero rates would be read in {own[0]}")
    if not (subject.trades or "swap" in subject.kinds):
        return None
    for column, patterns in (("fixed_frequency", words.FREQUENCIES), ("fixed_day_count", words.DAY_COUNTS)):
        said = _named(patterns, text)
        for index in subject.indexes if said and column not in subject.columns else ():
            if not getattr(index, column).startswith(tuple(said)):
                usual = f"{index.fixed_frequency} {index.fixed_day_count}"
                return Doubt(next(iter(said.values())), f"and a {index.name} swap's fixed leg is read as {usual}")
    return None
