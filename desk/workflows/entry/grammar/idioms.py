"""Words that mean one thing in a dealer's request, and another in a plain order such as a script writes.

A plain order keeps the reading that scripts rely on, and a person is asked to confirm it.
"""

from desk.text import quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.grammar.days import business_days_on
from desk.workflows.entry.grammar.indexes import PLAIN_INDEXES
from desk.workflows.entry.grammar.rules import Role, Token
from desk.workflows.entry.grammar.scanner import NEW_NAME
from desk.workflows.entry.grammar.sizes import is_dealers_idiom
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.typed_terms import usual_index


def _is_a_plain_order(state: LineState) -> bool:
    return "side" in state.fields and not any(map(is_dealers_idiom, state.tokens))


def _retell(state: LineState, old: Token, new: Token) -> None:
    state.tokens[state.tokens.index(old)] = new


def resolve_lag(state: LineState, kind: str) -> None:
    """Read t+0, t+1 or t+2 as the start. With a capital, as a plain order's only level, it is a Treasury spread."""
    for token in state.take(Role.LAG):
        word, days, market = token.word, int(token.value), state.market
        has_level = "rate" in state.fields or bool(state.waiting(Role.NUMBER, Role.MID))
        is_set_apart = state.line[: word.start].rstrip().endswith(",")  # as among a term sheet's conventions
        if word.text[0] == "T" and not has_level and not is_set_apart and _is_a_plain_order(state):
            state.fill("rate", f"T+{days}", word)
            continue
        if not has_level and has_trait(kind, Trait.QUOTED_BY_RATE):
            state.notes["rate"] = f"For a spread over Treasuries, write T+{days}bp."
        spot = market.setup.index(state.fields.get("index") or usual_index(market)).spot_date(market.date)
        if business_days_on(state, days) == spot and not has_trait(kind, Trait.SECURITY):
            state.notes["lag"] = f"{quoted(word.text)} is read as the usual spot date."
        else:
            _retell(state, token, Token(word, token.meaning, Role.DATE, "", token.value))


def resolve_clearing_house(state: LineState) -> None:
    """Read the LCH that ends a dealer's request as the place where it clears, unless the book knows it as a name."""
    for token in state.waiting(Role.NAME):
        is_faced = state.text_beside(token, -1) in ("with", "vs", "to", "from")
        if (
            token.word.bare in ("lch", "cme")
            and token.meaning == NEW_NAME
            and not is_faced
            and not _is_a_plain_order(state)
        ):
            state.drop("counterparty")
            state.cautions = [each for each in state.cautions if each.field != "counterparty"]
            _retell(state, token, token._replace(role=Role.NO_TERM))


def resolve_basis_spread(state: LineState, kind: str) -> None:
    """Put a basis swap that has no level at its fair spread, and say which leg has the spread.

    A plain order that gives its indexes as in ff/sofr or ff basis has no spread, since scripts book flat swaps so.
    """
    fields, sources = state.fields, state.sources
    if kind != "basis" or not {"index", "other_index"} <= fields.keys() or "other_spread_bp" in fields:
        return
    second = sources["other_index"]
    is_plain = all(
        PLAIN_INDEXES.get(each, each.upper()) in state.market.setup.indexes for each in second.bare.split("/")
    )
    is_flat = _is_a_plain_order(state) and ((is_plain and second == sources.get("index")) or "=" in second.text)
    if not {"spread_bp", "upfront", "spread_steps_bp"} & fields.keys() and not is_flat:
        fields["spread_bp"] = "par"
        if "side" in fields:
            state.ask("spread_bp", "no level is given, so it has the fair spread; to mean that, write mid")
    if "spread_bp" in fields:
        state.notes["spread_bp"] = f"The spread is on {fields['index']}, and {fields['other_index']} is flat."
