"""The single words that fill the ticket's fields whatever the rest of the line says."""

import difflib
import re
from collections.abc import Collection

from desk.files.records.term_cells import FACTS, TERM_COLUMNS
from desk.market.bond_futures import is_bond_future
from desk.market.contracts import RATE_FUTURES, SCREEN_ROOTS, screen_code
from desk.market.market import Market
from desk.trades.products import PRODUCTS
from desk.trades.terms import CHOICES
from desk.workflows.entry.grammar.amortisation import PLAIN_STYLES
from desk.workflows.entry.grammar.indexes import PLAIN_INDEXES
from desk.workflows.entry.grammar.rules import NUMBER
from desk.workflows.entry.grammar.sides import PLAIN_VERBS
from desk.workflows.entry.shorthand_names import completed
from desk.workflows.entry.shorthand_words import MONTH_LETTER, ShorthandError, Word

WORDS: dict[str, tuple[str, str]] = {
    **{word: ("side", side) for side, words in PLAIN_VERBS.items() for word in words.split()},
    **{word: ("type", kind) for kind, each in PRODUCTS.items() for word in (kind, *each.shorthand_words.split())},
    **{word: ("notional_steps", style) for word, style in PLAIN_STYLES.items()},
    "imm": ("roll", "IMM"),
    "eom": ("roll", "EOM"),
    "zero": ("fixed_frequency", "Z"),
    "spot": ("effective", "spot"),
    **dict.fromkeys(("par", "atm"), ("rate", "par")),
    **{name: (field, name) for field in ("position", "exercise", "delivery", "right") for name in CHOICES[field]},
    "berm": ("exercise", "bermudan"),
    "arrears": ("in_arrears", "yes"),
}
COLUMNS = (*FACTS[1:], *TERM_COLUMNS.values())  # those that name=value can set
_TERM = "[0-9]{1,3}[dwmy]"
# Any letter is taken for the month, so that a wrong one is refused as a contract and is not read as a name.
_RATE_FUTURE = f"({'|'.join(SCREEN_ROOTS).lower()})[a-z][0-9]{{1,2}}"
_BILL_ROOTS = [root.lower() for root, spec in RATE_FUTURES.items() if spec.on_bill]
_BILL_FUTURE = f"({'|'.join(_BILL_ROOTS)}){MONTH_LETTER}[0-9]{{2}}"
# What a word is, by the first of its fields that is here. Any other field is called by its own name.
_MEANINGS = {
    "contract": "a futures contract",
    "other_index": "the two indexes of a basis swap",
    "type": "the product",
    "effective": "the start",
    "spread_bp": "a spread",
    "roll": "the roll dates",
    "fixed_frequency": "the fixed leg's frequency",
}


def meaning_of_fields(fields: Collection[str]) -> str:
    """Return what a word is, as it completes "it is", given the fields that it fills."""
    if {"effective", "maturity"} <= set(fields):
        return "a start and a term"
    meanings = (meaning for field, meaning in _MEANINGS.items() if field in fields)
    return next(meanings, f"the {next(iter(fields)).replace('_', ' ')}")


def fields_of_word(word: Word, market: Market, portfolios: Collection[str]) -> dict[str, str]:
    """Return the fields that a word fills, or an empty dict if it fills none."""
    text = re.sub("(?<=[0-9])(?:yrs?|years?)", "y", word.bare)
    if text in WORDS:
        return dict([WORDS[text]])
    if match := re.fullmatch("([a-z_]+)=(.*)", word.text, re.IGNORECASE):
        if (column := match[1].lower()) not in COLUMNS:
            close = difflib.get_close_matches(column, TERM_COLUMNS.values(), n=1)
            raise ShorthandError(word, "names no term" + "".join(f"; did you mean {each}?" for each in close))
        return {column: match[2].strip('"')}
    if text.startswith("#") and len(text) > 1:
        name = word.text[1:]
        return {"portfolio": name.strip('"') if '"' in text else completed(name, portfolios, word)}
    if len(text) > 2 and text[0] == text[-1] == '"':
        return {"counterparty": word.text[1:-1]}
    indexes = [PLAIN_INDEXES.get(part, part.upper()) for part in text.split("/")]
    if len(indexes) < 3 and all(name in market.setup.indexes for name in indexes):
        return dict(zip(("index", "other_index"), indexes, strict=False)) | ({"type": "basis"} if indexes[1:] else {})
    return _coded(word, text, market)


def _coded(word: Word, text: str, market: Market) -> dict[str, str]:
    """Return the fields of a word that mixes letters and figures, such as 10nc2, SR3H27 or T+45."""
    if match := re.fullmatch("(cm[st])-?([0-9]{1,2})y?", text):
        return {"type": "cms", "constant_maturity": f"{match[1].upper()}-{match[2]}Y"}
    if match := re.fullmatch("([0-9]{1,2})y?nc([0-9]{1,2})([my]?)", text):
        return {"type": "cancellable", "maturity": f"{match[1]}y", "expiry": f"{match[2]}{match[3] or 'y'}"}
    if re.fullmatch(rf"@?{NUMBER}(bp|%)?vol", text):
        return {"premium": text.removeprefix("@")}
    if re.fullmatch(_BILL_FUTURE, text):
        return {"type": "future_option", "contract": text.upper()}
    if re.fullmatch(_RATE_FUTURE, text):
        return {"type": "future", "contract": screen_code(text, market.date, "line") or text.upper()}
    if is_bond_future(text) and re.search("[hmuz][0-9]{1,2}$", text):
        return {"type": "bond_future", "contract": text.upper()}
    if match := re.fullmatch("([0-9]{1,3})x([0-9]{1,3})", text):
        start, end = int(match[1]), int(match[2])
        if end <= start:
            raise ShorthandError(
                word, f"must end after it starts, as 3x6 does; for {end} years starting in {start} write {start}y{end}y"
            )
        return {"type": "fra", "effective": f"{start}m" if start else "spot", "maturity": f"{end - start}m"}
    if match := re.fullmatch(f"({_TERM})x?({_TERM})", text):
        return {"effective": match[1], "maturity": match[2]}
    if match := re.fullmatch(rf"([+-]?{NUMBER})bps?", text):
        return {"spread_bp": match[1].removeprefix("+")}
    match = re.fullmatch(rf"(t[+-]{NUMBER})(?:bps?)?", text)
    return {"rate": match[1].upper()} if match else {}
