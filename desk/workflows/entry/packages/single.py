"""Tell which kind of request one part of a line is, and read it."""

from desk.workflows.entry.grammar.options.context import has_strikes
from desk.workflows.entry.packages.condors import CONDOR_LEGS, read_condor
from desk.workflows.entry.packages.curve_trades import FLATTENER, FLY, STEEPENER, find_structure, read_curve_trade
from desk.workflows.entry.packages.phrase import Phrase
from desk.workflows.entry.packages.request import Request
from desk.workflows.entry.packages.strips import find_strip, read_strip
from desk.workflows.entry.packages.treasury_futures import ROLL, name_front_contract, read_roll
from desk.workflows.entry.packages.treasury_spreads import (
    FUTURE,
    INVOICE,
    TWO_FUTURES,
    find_spreadover,
    read_invoice,
    read_spreadover,
)
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.strategies.reading import names_a_strategy, read_strategy


def read_package(phrase: Phrase) -> Request | None:
    """Return the package that the phrase names, or None if it has none of a package's words."""
    if names_a_strategy(phrase):
        return read_strategy(phrase)
    if has_strikes(phrase.free):
        return None
    if match := phrase.find(ROLL):
        return read_roll(phrase, match)
    if strip := find_strip(phrase):
        return read_strip(phrase, strip)
    if match := phrase.find(CONDOR_LEGS):
        return read_condor(phrase, phrase.word(match))
    if phrase.find(TWO_FUTURES) and (match := phrase.find(INVOICE)):
        return read_invoice(phrase, phrase.word(match))
    if structure := find_structure(phrase):
        return read_curve_trade(phrase, structure)
    if match := phrase.find(f"{FUTURE} */ *(?:{FUTURE}|[hmuz][0-9]{{1,2}})"):
        raise ShorthandError(
            phrase.word(match),
            "could be in equal lots, or in equal DV01; write both legs, as in buy 100 FV vs sell 100 TY, and for "
            "equal DV01 leave out the second size",
        )
    if match := phrase.find(INVOICE):
        return read_invoice(phrase, phrase.word(match))
    if word := find_spreadover(phrase):
        return read_spreadover(phrase, word)
    if (match := phrase.find(f"{STEEPENER}|{FLATTENER}|{FLY}")) and match[0].islower():
        phrase.refuse_if_a_name(phrase.word(match), "a package")
        raise ShorthandError(phrase.word(match), "needs its legs, as in 2s10s steepener or 2s5s10s fly")
    name_front_contract(phrase)
    return None
