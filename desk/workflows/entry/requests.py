"""Read any line of shorthand: a single deal, a package, a list of deals or an unwind."""

from collections.abc import Mapping

from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.workflows.entry.grammar.options.context import WITH_DELTA, has_a_delta_hedge
from desk.workflows.entry.packages.lists import is_one_deal, parts_of, read_list
from desk.workflows.entry.packages.marking import at_level
from desk.workflows.entry.packages.outrights import read_alone, read_outright
from desk.workflows.entry.packages.phrase import Names, Phrase
from desk.workflows.entry.packages.request import Kind, Request
from desk.workflows.entry.packages.single import read_package
from desk.workflows.entry.packages.unwinds import is_unwind, read_unwind, refuse_a_roll
from desk.workflows.entry.restating import restated
from desk.workflows.entry.shorthand_words import LONGEST_LINE, ShorthandError, words_of
from desk.workflows.entry.strategies.delta_hedges import with_delta_hedge

__all__ = ["Kind", "Request", "at_level", "read_request"]


def read_request(
    line: str, engine: Engine, names: Names, facts: Mapping[str, str] | None = None, *, level_only: bool = False
) -> Request:
    """Return what a line asks for, with its legs at the typed level or else at mid.

    `names` holds the book's known names under "counterparty" and "portfolio". `facts` holds a counterparty, a portfolio
    or a trade date for every leg, in place of the line's own. `level_only` is far quicker, and leaves the legs' sizes
    and rates unfit to price. A line that cannot be read raises an InputError, which is a ShorthandError if one word is
    at fault.
    """
    if len(line) > LONGEST_LINE:
        words_of(line)  # it refuses the line, and says what the limit is
    if not (plainer := restated(line, names["counterparty"])):
        return _read(line, engine, names, facts or {}, level_only=level_only)
    note = f"The line is read as: {plainer.text.rstrip('?.')}"
    try:
        request = _read(plainer.text, engine, names, facts or {}, level_only=level_only)
    except ShorthandError as error:  # its place is one in the plainer line
        raise InputError(f"{error}. {note}", "line") from None
    return request.remarked(f"{note}.", plainer.question)


def _read(line: str, engine: Engine, names: Names, facts: Mapping[str, str], *, level_only: bool) -> Request:
    parts = parts_of(line, names)
    if len(parts) > 1:
        if is_one_deal(line, engine.market, names):
            phrase = Phrase(line, engine, names, facts, level_only=level_only)
            return read_outright(phrase, phrase.shorthand())
        return read_list(parts, engine, names, facts)
    text = " " * parts[0].word.start + parts[0].word.text if parts else line
    words_of(text)  # it refuses too many words, or too long a one, before any pattern is tried on them
    phrase = Phrase(text, engine, names, facts, level_only=level_only)
    if is_unwind(text, names["counterparty"]):
        return read_unwind(phrase)
    refuse_a_roll(phrase)
    hedged = phrase.take(WITH_DELTA) if has_a_delta_hedge(phrase.free) else None
    request = read_package(phrase) or read_alone(phrase)
    return with_delta_hedge(request, hedged, phrase) if hedged else request
