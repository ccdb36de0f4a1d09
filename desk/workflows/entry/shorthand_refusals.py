"""Refusals of words that shorthand understands, but that do not fit together. Each says what to write instead."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress

from desk.errors import InputError
from desk.files.cells import percent
from desk.text import quoted
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_terms import columns_of

_MONTHS = "(?:[1369]|12|18)m"  # sizes in millions that are also usual numbers of months


def size_without_unit(first: Word, second: Word) -> ShorthandError:
    """Return the refusal of a line that has two bare numbers and no size, such as `r 100 5y 3.97`."""
    size = first if float(first.bare) >= float(second.bare) else second
    return ShorthandError(size, f"seems to be the size without its unit; for millions write {size.bare}m")


def repeated(field: str, first: Word, second: Word, kinds: Collection[str]) -> ShorthandError:
    """Return the refusal of a second word for one field. `kinds` includes the products named so far."""
    for word in (first, second):
        if field == "type" and (match := re.fullmatch("([0-9]+)x([0-9]+)", word.bare)):
            return ShorthandError(
                word, f"is an FRA's months; {_instead_of_months(int(match[1]), int(match[2]), kinds)}"
            )
    reason = f"gives a second {field.replace('_', ' ')}, after {quoted(first.text)}"
    if field == "side":
        reason += "; write only the desk's side of the fixed leg, or for a swaption buy or sell with payer or receiver"
    elif field == "index":
        reason += "; a basis swap is written as in ff/sofr, where the side and the spread are those of the first index"
    elif field == "maturity":
        reason += "; a forward start is written as in 2y5y, which is five years that start in two"
    elif field == "notional" and "swaption" in kinds and re.fullmatch(_MONTHS, second.bare):
        reason += (
            f"; for an expiry in that many months join it to the swap's term, as in {second.bare}10y. "
            f"For a premium write premium={second.bare}"
        )
    elif field == "notional" and "=" not in second.text:
        if any("premium" in columns_of(kind) for kind in kinds if kind in PRODUCTS):
            reason += f"; for a premium write premium={second.bare}"
        else:
            reason += f"; for a payment to the desk write upfront={second.bare}, with a minus sign if the desk pays"
        if re.fullmatch(_MONTHS, second.bare):
            reason += f". A start in that many months is written as in {second.bare}5y"
            if second.bare not in ("9m", "18m"):
                reason += f", and a frequency as float_frequency={second.bare.upper()}"
    return ShorthandError(second, reason)


def _instead_of_months(start: int, end: int, kinds: Collection[str]) -> str:
    """Return advice on what to write in place of a word such as 2x5, when the product is not an FRA."""
    if "swaption" in kinds:
        return f"for a swaption write {start}y{end}y"
    length = end - start
    advice = f"to run from year {start} to year {end} write {start}y{length}y, or in months {start}m{length}m"
    if any(has_trait(kind, Trait.CAP_FLOOR) for kind in kinds):
        return advice
    return f"{advice}; for {end} years starting in {start} write {start}y{end}y"


def misplaced(field: str, kind: str, sources: Mapping[str, Word]) -> ShorthandError:
    """Return the refusal of a word that fills a field which the product does not have."""
    if "right" in sources and (kind == "swaption" or (kind == "bond_option" and field in ("effective", "index"))):
        return ShorthandError(
            sources["right"],
            "is for an option on a bond or a future; for a swaption write payer, which gains as rates rise, or "
            "receiver, which gains as they fall",
        )
    return ShorthandError(sources[field], f"has no place in this {PRODUCTS[kind].noun}")


def no_such_side(word: Word, kind: str) -> ShorthandError:
    """Return the refusal of a side that the product does not have, such as buy for a swap."""
    product = PRODUCTS[kind]
    reason = f"is no side of this {product.noun}; write {' or '.join(product.sides)}"
    if has_trait(kind, Trait.QUOTED_BY_RATE) and not has_trait(kind, Trait.OPTION):
        reason += ". A buyer pays the fixed rate. For a Treasury add note, as in buy 25m 10y note"
    return ShorthandError(word, reason)


def check_collar(fields: Mapping[str, str], sources: Mapping[str, Word]) -> None:
    """Refuse a collar whose floor rate is above its cap rate, since the two were probably typed in the wrong order."""
    cap, floor, swapped = fields.get("rate", ""), fields.get("floor_rate", ""), False
    with suppress(InputError):  # pricing says what is wrong with either
        swapped = percent(floor, "floor_rate") > percent(cap, "rate")
    if swapped:
        raise ShorthandError(
            sources["floor_rate"],
            f"is read as the floor rate, which is above the cap's rate; the cap comes first, as in collar {floor} "
            f"{cap}. To buy a collar is to buy the cap and sell the floor",
        )
