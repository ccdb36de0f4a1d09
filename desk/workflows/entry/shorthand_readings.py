"""Find the sizes, sides, levels and names in a line of shorthand that a trader could mean in two ways.

If the usual reading is likely, it is kept, with a caution that names the other. Otherwise the line is refused.
"""

import datetime as dt
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from desk.errors import InputError
from desk.files.cells import amount
from desk.market.checks import a_date
from desk.market.market import Market
from desk.text import figure, quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.shorthand_words import OPPOSITE, ShorthandError, Word
from desk.workflows.entry.typed_sizes import is_dv01

_SMALL_NOTIONAL = 1e6  # dollars; a smaller figure may be a DV01 rather than a notional
_SMALL_DV01 = 500  # dollars a basis point; a smaller figure with no unit may be in thousands
_USUAL_MONTHS = ("1m", "2m", "3m", "4m", "6m", "9m", "12m", "18m")
_SIDE_SIZE_AND_LEVEL = ("side", "position", "notional", "quantity", "rate", "spread_bp")
_SHORT_FRAGMENT = 3  # a fragment of so few letters may well be another firm's initials


class Caution(NamedTuple):
    """A warning that a line could have been meant in another way."""

    field: str  # the caution lapses once the user edits this field
    text: str
    costly: bool = False  # a wrong guess would be costly, even if the field is not the side, size or level

    @property
    def is_question(self) -> bool:
        """Whether a person must confirm the reading. A script never has to."""
        return self.costly or self.field in _SIDE_SIZE_AND_LEVEL


class Line(NamedTuple):
    """A parsed line of shorthand, as the checks for other readings see it."""

    words: Sequence[Word]
    fields: Mapping[str, str]
    sources: Mapping[str, Word]  # the word that filled each field
    market: Market
    certain: Collection[str]  # the fields whose words can be read in only one way, and "subject" if the side has one

    @property
    def dealt(self) -> dt.date:
        """The trade date, which is the market date unless the line gives one."""
        return a_date(self.fields.get("trade_date") or self.market.date, "trade_date")

    def typed(self, field: str) -> Word | None:
        """Return the word that filled a field, unless it left no doubt, as rate=4 does."""
        word = None if field in self.certain else self.sources.get(field)
        return word if word and not re.match("[a-z_]+=", word.bare) else None

    def before(self, word: Word) -> str:
        """Return the bare text of the word before this one, or an empty string."""
        return next((each.bare for each in reversed(self.words) if each.start < word.start), "")

    def after(self, word: Word) -> str:
        """Return the bare text of the word after this one, or an empty string."""
        return next((each.bare for each in self.words if each.start >= word.start + len(word.text)), "")


def other_readings(line: Line) -> Iterator[Caution]:
    """Yield the line's cautions. Raises ShorthandError where the other reading is the likelier."""
    for check in (
        _small_size,
        _small_dv01,
        _months_or_millions,
        _whose_side,
        _which_leg,
        _which_index,
        _levels,
        _no_spread,
        _lots,
        _completions,
    ):
        yield from check(line)


def _small_size(line: Line) -> Iterator[Caution]:
    """Caution on a notional under $1 million, which may be a DV01 or a number of millions."""
    word = line.typed("notional")
    size = line.fields.get("notional")  # a future has a quantity instead
    kind = line.fields["type"]
    if not word or size is None or is_dv01(size) or has_trait(kind, Trait.SECURITY) or kind == "bond_option":
        return
    with suppress(InputError):  # pricing says what is wrong with it
        if 0 < (dollars := amount(size, "notional")) < _SMALL_NOTIONAL:
            other = f"for a DV01 of ${figure(dollars)} write {size}/bp"
            if size[-1].isdigit() and dollars < 10_000:
                other += f", and for millions write {size}m"
            yield Caution("notional", f"{quoted(word.text)} is read as a notional of ${figure(dollars)}; {other}")


def _small_dv01(line: Line) -> Iterator[Caution]:
    """Caution on a DV01 such as the 50 of `50 dv01`, which a trader says for $50,000."""
    word, match = line.typed("notional"), re.fullmatch(r"([0-9]+(?:\.[0-9]+)?)/bp", line.fields.get("notional", ""))
    if word and match and "$" not in word.text and 0 < float(match[1]) <= _SMALL_DV01:
        yield Caution(
            "notional", f"{quoted(word.text)} is read as a DV01 of ${match[1]}; for thousands write {match[1]}k/bp"
        )


def _months_or_millions(line: Line) -> Iterator[Caution]:
    """Check a word such as 6m, which could be six months or $6 million."""
    size, term = line.typed("notional"), line.typed("maturity")
    if not size or not term:
        return
    if re.fullmatch("[0-9]+m", term.bare):
        months = int(term.bare[:-1])
        odd = months >= 50 and months % 12 != 0
        reading = f"{quoted(size.text)} is read as the size and {quoted(term.text)} as {months} months"
        if odd and size.bare.isdigit():
            raise ShorthandError(size, "could be a date or a size; write a date as 2031-08-06, or a size with its unit")
        if odd and size.bare in _USUAL_MONTHS:
            raise ShorthandError(
                term,
                f"could be the size or a term of {months} months; write the size with mm, as in {term.bare}m "
                f"{size.bare}, or else {size.bare}m {term.bare}",
            )
        either = size.bare in _USUAL_MONTHS and size.bare != term.bare
        if odd or either or (re.fullmatch("[0-9]+m", size.bare) and int(size.bare[:-1]) < months):
            yield Caution("maturity", f"{reading}; for a size of ${months} million write {term.bare}m", costly=True)
    elif size.bare in ("3m", "6m", "9m", "18m") and line.after(size) == term.bare and "effective" not in line.fields:
        yield Caution(
            "notional",
            f"{quoted(size.text)} is read as ${size.bare[:-1]} million; for a start in {size.bare[:-1]} months write "
            f"{size.bare}{term.bare} and a size",
        )


def _whose_side(line: Line) -> Iterator[Caution]:
    """Check a line that reads as if it gave the counterparty's side, such as `ABC pay 100m 5y`."""
    field = "position" if "position" in line.sources and line.fields["type"] == "swaption" else "side"
    name, side = line.typed("counterparty"), line.typed(field)
    if not name or not side or "subject" in line.certain:
        return
    who = line.fields["counterparty"]
    does = {"long": "buy", "short": "sell"}.get(line.fields[field], line.fields[field])
    opposite = OPPOSITE.get(does)
    if not opposite:
        return
    if field == "side" and line.typed("position") and line.fields["type"] == "cancellable":
        opposite += " (with long only if the desk may cancel)"
    leads = name.start < side.start and line.before(name) not in ("with", "vs", "to")
    if leads or line.before(name) == "for":
        advice = f"if {who} {does}s, write {opposite}" + (" and put the name last" if leads else " and drop 'for'")
        yield Caution(field, f"the desk {does}s, as the line does not say that {who} does; {advice}")


def _which_leg(line: Line) -> Iterator[Caution]:
    """Check a line such as `pay sofr`, which names the floating leg although the side is the fixed leg's."""
    side, index, rate = line.typed("side"), line.typed("index"), line.typed("rate")
    if not side or not has_trait(line.fields["type"], Trait.QUOTED_BY_RATE):
        return
    does = line.fields["side"]
    advice = f"to {does} {line.fields['index']} write {'rec' if does == 'pay' else 'pay'}"
    against = next((line.after(each) for each in line.words if each.bare == "vs" and each.start > side.start), "")
    floats_first = bool(index and rate and against == rate.bare and side.start < index.start < rate.start)
    follows = bool(index and line.after(side) == index.bare)
    if against == "fixed" or (follows and floats_first):
        raise ShorthandError(
            side, f"is always the side of the fixed leg, but here it seems the floating leg's; {advice}"
        )
    if (follows or floats_first) and all(each.bare != "fixed" for each in line.words):
        yield Caution("side", f"the desk {does}s the fixed rate; {advice}")


def _which_index(line: Line) -> Iterator[Caution]:
    """Caution that ois is read as SOFR, and that the 6m of `6m libor` is not read as the index's tenor."""
    if not (index := line.typed("index")):
        return
    if "ois" in index.bare.split("/"):
        yield Caution("index", "'ois' is read as SOFR; for a Fed funds OIS write ff")
    for field, role in (("notional", "the size"), ("maturity", "the term")):
        word = line.typed(field)
        beside = (
            word and word.bare in ("1m", "3m", "6m", "12m") and word.bare in (line.before(index), line.after(index))
        )
        if word and beside and (index.bare in ("libor", "euribor") or field == "notional" or line.before(word) == "vs"):
            yield Caution(
                field,
                f"{quoted(word.text)} is read as {role}, and the index as {line.fields['index']}; for an index of that "
                "tenor write its full name, such as LIBOR-6M",
                costly="effective" in line.fields and bool(re.fullmatch("[0-9-]{10}", line.fields["effective"])),
            )


def _levels(line: Line) -> Iterator[Caution]:
    """Caution on a rate or a spread that could be something else, such as T+2 for a settlement lag."""
    rate, spread, index = line.typed("rate"), line.typed("spread_bp"), line.typed("index")
    if rate and (match := re.fullmatch(r"t\+([0-3])", rate.bare)):
        yield Caution(
            "rate",
            f"{quoted(rate.text)} is read as the Treasury yield plus {match[1]} bp; for a start that many days on, "
            "write its date",
        )
    if rate and (other := _not_a_rate(line, rate)):
        yield Caution("rate", f"{quoted(rate.text)} is read as {other}")
    if (
        not spread
        or not has_trait(line.fields["type"], Trait.QUOTED_BY_RATE)
        or (index and line.before(spread) == index.bare)
    ):
        return
    if spread.bare[0] not in "+-" or line.fields.get("rate", "par") == "par":
        yield Caution(
            "spread_bp",
            f"{quoted(spread.text)} is read as a spread on {line.fields['index']}; for a fixed rate or a distance from "
            "par write the rate itself, and for a spread over Treasuries write it as T+45",
        )


AT_ZERO_SPREAD = Caution(
    "type", "no spread is given, so it is priced at a spread of zero; for the fair spread add par", costly=True
)


def _no_spread(line: Line) -> Iterator[Caution]:
    """Point out that a basis swap without a level has no spread, whereas a swap without a rate is quoted at par."""
    has_spread = "spread_bp" in line.fields or "other_spread_bp" in line.fields
    if has_trait(line.fields["type"], Trait.QUOTED_BY_SPREAD) and not has_spread:
        yield AT_ZERO_SPREAD


def _not_a_rate(line: Line, rate: Word) -> str:
    """Return how a number is read and what else the word before it suggests, or an empty string if nothing."""
    before, index = line.before(rate), line.typed("index")
    if has_trait(line.fields["type"], Trait.RATE_STRIKE) and (before == "for" or rate.bare[0] == "@"):
        return "the strike; for a premium write its unit, as in premium=250k or premium=45bp"
    if index and before == index.bare and rate.bare[0] == "-":
        return f"the fixed rate; for a spread on the index write {rate.bare.rstrip('%')}bp"
    return ""


def _lots(line: Line) -> Iterator[Caution]:
    """Check for letters that could name an option, or a quantity that could be the strike."""
    name = line.typed("counterparty")
    if name and has_trait(line.fields["type"], Trait.FUTURE) and name.bare in ("c", "cs", "ps"):
        raise ShorthandError(
            name,
            f"could be an option on the future, or a counterparty; write call or put, or counterparty={name.text}",
        )
    if name and has_trait(line.fields["type"], Trait.OPTION) and name.text in ("ps", "rs"):
        raise ShorthandError(
            name,
            f"could be a spread, or a counterparty; write payer spread or receiver spread, or counterparty={name.text}",
        )
    lots, strike, contract = line.typed("quantity"), line.typed("strike"), line.typed("contract")
    if lots and strike and contract and contract.start < lots.start and re.fullmatch("9[0-9]", lots.bare):
        yield Caution(
            "quantity",
            f"{lots.text} is read as the number of contracts and {strike.text} as the strike; for the reverse, put "
            "the number before the contract",
        )


def _completions(line: Line) -> Iterator[Caution]:
    """Caution on a name that was completed from a few letters or from a later word, since it may be a new name."""
    for field in ("counterparty", "portfolio"):
        if not (word := line.typed(field)) or '"' in word.text:
            continue
        typed, name = word.text.removeprefix("#"), line.fields[field]
        starts = name.casefold().startswith(typed.casefold())
        whole_words = f" {typed} ".casefold() in f" {name} ".casefold()
        if not starts or (len(typed) <= _SHORT_FRAGMENT and not whole_words):
            yield Caution(
                field,
                f'{quoted(typed)} is completed to {name}; for a new {field} of that name write {field}="{typed}"',
                costly=field == "counterparty" and not whole_words,
            )
