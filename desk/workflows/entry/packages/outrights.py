"""Read a single deal as a request."""

import re
from dataclasses import replace

import numpy as np

from desk.arrays import as_dates
from desk.errors import InputError
from desk.market.contracts import Contract
from desk.pricing.engine import Engine
from desk.risk.analytics.options import Bought
from desk.risk.levels import Level
from desk.text import quoted
from desk.trades.options import FutureOption
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.swaps import OnSpread
from desk.trades.terms import LONG
from desk.workflows.entry.packages.phrase import STAND_IN_LOTS, STAND_IN_NOTIONAL, Phrase
from desk.workflows.entry.packages.request import Kind, Request, side_of
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_readings import AT_ZERO_SPREAD, Caution
from desk.workflows.entry.shorthand_words import Word
from desk.workflows.entry.strategies.premiums import per_unit
from desk.workflows.entry.typed_terms import Draft, columns_of

_NO_RATE = "5[1-9]|[6-9][0-9]|[1-9][0-9]{2}"  # whole numbers that are too large for a rate in percent


def size_field(read: Shorthand) -> str:
    return "quantity" if "quantity" in columns_of(read.fields["type"]) else "notional"


def read_alone(phrase: Phrase) -> Request:
    """Return the request for a line that is one deal. A future with no quote is shown at its curve's forward rate."""
    read = phrase.shorthand()
    is_priced = "price" in read.fields or not has_trait(read.fields["type"], Trait.RATE_FUTURE)
    if is_priced or (price := _price_on_curve(read.fields.get("contract", ""), phrase.engine)) is None:
        return read_outright(phrase, read)
    read.fields["price"] = f"{price:.3f}"
    request = read_outright(phrase, read)
    note = "The contract has no quote, so this price is 100 less its curve's forward rate, and cannot be dealt."
    return replace(request, legs=(replace(request.legs[0], unpriced=True, notes=(note,)),))


def _price_on_curve(code: str, engine: Engine) -> float | None:
    """Return 100 less the forward rate of a contract that has no quote and has not started, or else None."""
    market = engine.market
    try:
        contract = Contract.named(code, market.date)
    except InputError:
        return None  # the draft says what is wrong with it
    curve = contract.spec.index
    if contract.code in market.quotes or contract.start <= market.date or curve not in engine.curves.nodes.dates:
        return None
    if as_dates(contract.end) > engine.curves.nodes.dates[curve][-1] or market.has_ended(curve):
        return None
    start, end = as_dates([contract.start]), as_dates([contract.end])
    rate, years = engine.curves.forward_on(curve, start, end), market.setup.curves[curve].years(start, end)
    return 100 - 100 * float((np.log1p(rate * years) / years if contract.spec.averaged else rate)[0])


def read_outright(phrase: Phrase, read: Shorthand, size: str = "") -> Request:
    """Return the request for the deal that shorthand has read. `size` replaces the line's own."""
    if not {"side", "maturity"} & read.fields.keys() and re.fullmatch("[1-3]?[0-9]m", read.fields.get("notional", "")):
        # Alone, 18m is a term. Shorthand reads it so once the line has another size.
        term = phrase.as_typed(read.sources["notional"])
        phrase.replace(term, f"{STAND_IN_NOTIONAL}m {term.text}")
        return replace(read_outright(phrase, phrase.shorthand()), sized=False)
    if word := _size_without_unit(phrase, read):
        phrase.replace(word, f"{word.bare}mm")
        read = phrase.shorthand()
        read.cautions.append(
            Caution("notional", f"{quoted(word.text)} has no unit, and is read as ${word.bare} million")
        )
    fields, field = read.fields, size_field(read)
    changes, is_swaption = {field: size} if size else {}, fields["type"] == "swaption"
    sized, sided = bool(size) or field in fields, "side" in fields
    if is_swaption and "position" not in fields:
        changes["position"], sided = LONG, False
    if not sized:
        changes[field] = STAND_IN_LOTS if field == "quantity" else STAND_IN_NOTIONAL
    if "side" not in fields:  # a customer asks for a price before saying which way
        changes["side"] = PRODUCTS[fields["type"]].sides[0]
        if has_trait(fields["type"], Trait.QUOTED_BY_SPREAD) and not {"spread_bp", "upfront"} & fields.keys():
            changes["spread_bp"] = "par"
            read.cautions = [each for each in read.cautions if each != AT_ZERO_SPREAD]
    draft = phrase.with_cautions(phrase.draft(read, **changes), read, () if sized and not size else [field])
    draft = replace(draft, unsided=not sided)
    if is_swaption and "side" not in fields:
        unsaid = f"the line says neither payer nor receiver, so it is quoted as {changes['side']}r"
        draft = replace(draft, cautions=(*draft.cautions, unsaid))
    level = Level.of(draft.trade.terms)
    return Request(
        Kind.OUTRIGHT,
        " ".join(phrase.line.split()),
        (draft,),
        level,
        side_of(draft.trade.terms),
        sized,
        sided,
        _dealt(draft, read) if level else _premium(draft, read),
        cautions=draft.cautions,
        questions=draft.questions,
    )


def _size_without_unit(phrase: Phrase, read: Shorthand) -> Word | None:
    """Return the 250 of `2y 250`, which cannot be a swap's rate. On a package it could be the level."""
    if read.fields["type"] != "swap" or "notional" in read.fields or "rate" not in read.sources:
        return None
    word = phrase.as_typed(read.sources["rate"])
    follows_at = phrase.line[: word.start].lower().split()[-1:] == ["at"]
    return word if re.fullmatch(_NO_RATE, word.bare) and not follows_at else None


def _dealt(draft: Draft, read: Shorthand) -> float | None:
    """Return the rate in percent, the spread in bp or the futures price, if the line gave one."""
    terms = draft.trade.terms
    if isinstance(terms, OnSpread):
        return round(1e4 * terms.spread, 8) if "spread_bp" in read.said else None
    if has_trait(terms.type, Trait.FUTURE):
        return float(vars(terms)["price"]) if "price" in read.said else None
    is_typed = has_trait(terms.type, Trait.QUOTED_BY_RATE) and not draft.unpriced
    return round(100 * float(vars(terms)["rate"]), 10) if is_typed else None


def _premium(draft: Draft, read: Shorthand) -> float | None:
    """Return an option's premium in the unit of its two-way price, if the line gave one."""
    terms = draft.trade.terms
    if not isinstance(terms, Bought) or not {"premium", "price"} & read.said.keys():
        return None
    return terms.price if isinstance(terms, FutureOption) else round(terms.premium / per_unit(draft.trade), 8)
