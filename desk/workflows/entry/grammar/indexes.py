"""Floating indexes as the market names them, the spreads on them, and the two indexes of a basis swap."""

import re
from decimal import Decimal

from desk.files.spellings.tickers import SWAP_CURVES
from desk.market.indexes import SOFR
from desk.market.market import Market
from desk.text import quoted
from desk.workflows.entry.grammar.calendar_words import MONTH, TERM
from desk.workflows.entry.grammar.rules import NUMBER, Part, Role, Rule, Said, Token, has, rest_of
from desk.workflows.entry.grammar.sides import side_of_named_leg
from desk.workflows.entry.grammar.sizes import UNIT
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_terms import usual_index

PLAIN_INDEXES = {"libor": "LIBOR-3M", "ois": SOFR, "ff": "FEDFUNDS", "tbill": "TBILL-3M", "euribor": "EURIBOR-3M"}
TERM_SOFR = "TERM-SOFR"
_TENOR = r"(?:1|3|6|12)[- ]?(?:m|mo|mth|month)"
_MONTHS = {"one": 1, "three": 3, "six": 6, "twelve": 12}
_FED_FUNDS = r"(?:ff|effr|ffr|fed[- ]?funds?|federal funds|fed eff(?:ective)?)(?:[- ]?ois)?|ois ff"
_OVERNIGHT_SOFR = (
    r"(?:(?:daily |o/n |overnight |ois )?(?:compounded |comp )?sofr(?:[- ]?ois| compounded| compound)?(?: in arrears)?)"
)
_TERM_SOFR = r"(?:(?:cme[- ]?)?term[- ]?sofr|cme term|t-?sofr|tsfr|(?<=[0-9]m)ts|(?<=[0-9]m )ts)"
_WITH_TENOR = rf"{_TENOR}[- ]?(?:usd )?(?:{_TERM_SOFR}|libor|l)|(?:{_TERM_SOFR}|libor|l)[- ]?{_TENOR}"
_INDEX = rf"(?:usd[- ]?)?(?:{_WITH_TENOR}|{_TERM_SOFR}|{_FED_FUNDS}|{_OVERNIGHT_SOFR}|libor|ois|tbill)"
_BP = r"(?:bps?|bips?|basis points?)"
_SPREAD = rf"(?: ?([+-]) ?| (plus|minus|less) )({NUMBER})(?: ?({_BP}|%))?"
_SIZED = rf"\$?[0-9.,]+(?: ?(?:{UNIT}|b)|[0-9,]{{3}})(?:/bp)?"
_DAY = rf"[0-9]+[/-][0-9]+[/-][0-9]+|[0-9]*-?{MONTH}-?[0-9]*|[hmuz][0-9]{{1,2}}"
# A lone date may be the start, so it gives the term only if a word says that it is the end.
_DATED = rf"{TERM}|[0-9]+[my]?x\S+|[0-9]+[my][0-9]+[my]\S*|\S+nc\S+|(?:{_DAY}|to|until|matur\S+) (?:{_DAY})|fomc"
_LOWEST_RATE = 2  # percent; after an index, -0.25 may be a negative fixed rate, but -5 is a spread


def _name_of(text: str) -> str:
    """Return the book's name for an index."""
    text = re.sub("^usd[- ]?", "", text)
    if re.fullmatch(_FED_FUNDS, text):
        return PLAIN_INDEXES["ff"]
    months = re.search("[0-9]+", text)
    if re.search(_TERM_SOFR, text):
        return f"{TERM_SOFR}-{months[0] if months else 1}M"
    return f"LIBOR-{months[0]}M" if months else PLAIN_INDEXES.get(text, SOFR)


def _is_the_tenor(match: re.Match[str], index: str) -> bool:
    """Return whether the 3m of "3m libor" is the index's, which it is unless the line needs it as its size or term."""
    if not re.search("(?<![^ ])[0-9]+m(?![^ ])", index) or re.search(_TERM_SOFR, index):
        return True
    rest = rest_of(match)
    spare = sum(bool(re.fullmatch("[0-9]+m", word)) for word in rest.split())
    needs_size = not has(_SIZED, rest) and has(r"[prbs]|pay\S*|rec\S*|rcv\S*|buy|sell", rest)
    has_term = has(_DATED, rest) or (has(_DAY, rest) and match.string[: match.start()].endswith("vs "))
    return spare >= needs_size + (not has_term)


def _index(match: re.Match[str], _: Market) -> Said | None:
    """Return an index's part. Its detail is the spread on it, with the unit that was typed."""
    if not _is_the_tenor(match, match[1]):
        return None
    if match.lastindex == 1:
        return Part(Role.INDEX, _name_of(match[1]))
    sign = "-" if match[2] == "-" or match[3] in ("minus", "less") else ""
    stands_alone = f" -{match[4]}" in match[0]
    if stands_alone and (match[5] == "%" or (not match[5] and float(match[4]) < _LOWEST_RATE)):
        return None
    unit = "%" if match[5] == "%" else "bp" if match[5] else ""
    return Part(Role.INDEX, {"l": "LIBOR-3M", "s": SOFR}.get(match[1]) or _name_of(match[1]), f"{sign}{match[4]}{unit}")


def _sofr_with_tenor(match: re.Match[str], _: Market) -> Said | None:
    return Part(Role.INDEX, "", match[1]) if _is_the_tenor(match, match[0]) else None


def _sofr_frequency(match: re.Match[str], _: Market) -> Said | None:
    """Read the "vs 3m" of "s/b vs 3m sofr". Against a dealer's fixed leg, it is how often compounded SOFR is paid."""
    follows_fixed_leg = re.search(r"(?<!\S)(?:bond|money|[saq][bm]|s/b) $", match.string[: match.start()])
    return Part(Role.FREQUENCY, f"{match[1]}M") if follows_fixed_leg and has(_DATED, rest_of(match)) else None


def _term_basis(match: re.Match[str], _: Market) -> Said | None:
    """Read "term/ois basis 1m", whose tenor may stand before or after it, and by default is one month."""
    if match[1] and match[3]:
        return None
    index = _name_of(f"{match[1] or match[3] or ''} term sofr")
    return {"type": "basis", "index": index, "other_index": _name_of(match[2])}


def _term_alone(match: re.Match[str], _: Market) -> Said | None:
    """Read the term of "3m term vs sofr" as Term SOFR. After another length, as in "5y term", it is only a label."""
    is_a_label = re.search(rf"(?<!\S){TERM} $", match.string[: match.start()]) and not match[1]
    if (is_a_label and " basis" not in match.string) or not has(_DATED, rest_of(match)):
        return None
    return Part(Role.INDEX, _name_of(f"{match[1] or ''} term sofr"))


def _pair(match: re.Match[str], _: Market) -> Said:
    return {"type": "basis", "index": _name_of(match[1]), "other_index": _name_of(match[2])}


def _two_tenors(match: re.Match[str], _: Market) -> Said | None:
    """Read "1m vs 3m libor", unless the line needs its first word as the size or the term."""
    first, second = (_name_of(f"{tenor} {match[3]}") for tenor in match.group(1, 2))
    is_spare = (
        first != second and _is_the_tenor(match, f"{match[1]} libor") and has(f"basis|{_SIZED}|[0-9]+m", rest_of(match))
    )
    return {"type": "basis", "index": first, "other_index": second} if is_spare else None


def _spaced_sign(match: re.Match[str], _: Market) -> Said | None:
    """Join a sign to its figure on a basis swap. Elsewhere a dash only separates two words."""
    is_basis = has(rf"basis|(?:{_INDEX})[/-](?:{_INDEX})", match.string)
    return f"{match[1]}{match[2]}" if is_basis else None


def _libor_by_months(match: re.Match[str], market: Market) -> Said | None:
    """Read the 3s of "vs 3s", which is three-month LIBOR for as long as there is one."""
    is_the_index = not market.has_ended("LIBOR-3M") and has(_DATED, rest_of(match))
    return Part(Role.INDEX, f"LIBOR-{match[1]}M") if is_the_index else None


def _two_libors(match: re.Match[str], market: Market) -> Said | None:
    """Read 1s3s before the word basis, or beside a term for as long as there is a LIBOR."""
    indexes = {"index": f"LIBOR-{match[1]}M", "other_index": f"LIBOR-{match[2]}M"}
    if match.string[match.end() :].startswith(" basis"):
        return indexes
    rest = rest_of(match)
    is_basis = match[1] != match[2] and has(_DATED, rest) and not has("fwd|forward", rest)
    return {"type": "basis", **indexes} if is_basis and not market.has_ended("LIBOR-3M") else None


RULES = (
    Rule(rf"({_INDEX})(?: flat)?", "the floating index", _index),
    Rule(rf"({_INDEX}|l|s(?= ?\+[0-9])){_SPREAD}", "the floating index, with a spread on it", _index),
    Rule(rf"({_INDEX})(?: ?/ ?|-)({_INDEX})(?<!ois)", "the two indexes of a basis swap", _pair),
    Rule(
        rf"({_TENOR})(?:/| vs? )({_TENOR}) ({_TERM_SOFR}|libor)",
        "the two indexes of a basis swap",
        _two_tenors,
    ),
    Rule(
        rf"({'|'.join(SWAP_CURVES).lower()})([1-9]|[1-4][0-9]|50)(?: bgn)?(?: curncy)?",
        "a swap's ticker, which gives its index and its term",
        lambda match, _: {"index": SWAP_CURVES[match[1].upper()], "maturity": f"{match[2]}y"},
        before_names=True,
    ),
    Rule(
        rf"({'|'.join(_MONTHS)})[- ]month (?:usd )?({_TERM_SOFR}|libor)",
        "the floating index",
        lambda match, _: (
            Part(Role.INDEX, _name_of(f"{_MONTHS[match[1]]}m {match[2]}")) if has(_DATED, rest_of(match)) else None
        ),
    ),
    # The floating rate options of a confirmation, which are compounded as every overnight leg is by default.
    Rule(r"usd-sofr-(?:ois[- ])?compound", "the floating index", Part(Role.INDEX, SOFR), before_names=True),
    Rule(
        r"usd-federal funds-(?:h\.15-)?ois[- ]compound",
        "the floating index",
        Part(Role.INDEX, PLAIN_INDEXES["ff"]),
        before_names=True,
    ),
    Rule(r"(?:vs?|against) (1|3|6|12)m(?= sofr)", "the floating leg's frequency", _sofr_frequency),
    Rule(
        rf"(?:({_TENOR}) )?term ?/ ?(ois|sofr|ff)(?: basis)?(?: ({_TENOR}))?",
        "Term SOFR against an overnight index",
        _term_basis,
    ),
    Rule(
        rf"(?:({_TENOR}) )?term(?= basis| vs? (?:sofr|ois)(?!\S))",
        "the floating index",
        _term_alone,
    ),
    Rule(r"bss", "the product", "basis"),
    Rule(r"((?:1|3|6|12)m) sofr", "the floating index", _sofr_with_tenor),
    Rule(
        r"(?:(?<=vs )|(?<= v )|(?<=versus )|(?<=against )|(?<=[sa][bm] )|(?<=bond )|(?<=money ))([136])'?s",
        "the floating index",
        _libor_by_months,
    ),
    Rule(r"([136])s/?([136])s", "the two indexes of a basis swap", _two_libors),
    Rule(rf"([+-]?) ?({NUMBER}) ?{_BP}", "a spread", r"\1\2bp"),
    Rule(rf"([+-]) ({NUMBER})", "a spread", _spaced_sign),
)


def resolve_indexes(state: LineState, *, chosen: bool) -> None:
    """Fill the index and its spread. Two indexes, or the word basis, make a basis swap.

    `chosen` says that the user has chosen an index outside the line, so that the word basis alone assumes none.
    """
    tokens, fields = side_of_named_leg(state, state.take(Role.INDEX)), state.fields
    for token in tokens:
        if not token.value:
            raise ShorthandError(
                token.word,
                f"could be Term SOFR, or SOFR compounded over that time; write {token.detail} term sofr, or sofr "
                f"float_frequency={token.detail.upper()}",
            )
    tokens.sort(key=lambda token: token != state.first_index)
    if len(tokens) == 2 and tokens[0].value != tokens[1].value and _joins_indexes(state, tokens):
        state.fill("type", "basis", tokens[0].word)
    is_basis = fields.get("type") == "basis"
    for token, prefix in zip(tokens, ("", "other_" if is_basis else "", ""), strict=False):
        if token.value not in state.market.setup.indexes:
            raise ShorthandError(token.word, f"is {token.value}, which this book does not have")
        state.fill(f"{prefix}index", token.value, token.word)
        if token.detail:
            state.fill(f"{prefix}spread_bp", _spread(token, is_basis=is_basis), token.word, certain=True)
        if token.value.startswith(TERM_SOFR) and not re.search(f"{_TENOR}|month", token.word.text, re.IGNORECASE):
            state.notes["index"] = "Term SOFR with no tenor is the one-month rate."
    if "other_spread_bp" in fields and tokens[1:] and tokens[1].detail and "spread_bp" not in fields:
        first, second = fields["index"], fields["other_index"]
        state.ask("other_spread_bp", f"the spread is read as on {second}; for one on {first}, put it after that index")
    assumed = is_basis and not chosen and "index" not in fields and usual_index(state.market) != PLAIN_INDEXES["ff"]
    if assumed and "other_index" not in fields:
        state.fill("index", PLAIN_INDEXES["ff"], state.sources["type"])
        state.notes["index"] = "A basis swap with no index is read as Fed funds against the book's usual one."
    if is_basis and (assumed or len(tokens) == 1) and "other_index" not in fields:
        other = SOFR if fields["index"].startswith(TERM_SOFR) else usual_index(state.market)
        if other != fields["index"]:
            state.fill("other_index", other, state.sources["index"])


def _joins_indexes(state: LineState, tokens: list[Token]) -> bool:
    """Return whether a line sets its two indexes against each other, side by side, with vs or with a side for each."""
    second = max(tokens, key=lambda token: token.word.start)
    if any(token.word.bare == "fixed" for token in state.tokens):
        return False  # a basis swap has no fixed leg, so the second index is refused
    has_rate = any("." in each.value and each.value[0] not in "+-" for each in state.waiting(Role.NUMBER))
    if state.beside(second, -1) in tokens and not has_rate:
        return True
    return state.text_beside(second, -1) in ("vs", "for") or "side" in state.certain


def _spread(token: Token, *, is_basis: bool) -> str:
    """Return the spread on an index in basis points. Refuse a small figure that could be in percent."""
    if token.detail.endswith("%"):
        return f"{Decimal(token.detail[:-1]).scaleb(2):f}"
    figure = token.detail.removesuffix("bp")
    if figure == token.detail and not is_basis and "." in figure and abs(float(figure)) < 10:
        raise ShorthandError(
            token.word, f"could be a spread of {figure} bp or of {figure}%; write {quoted(f'{figure}bp')} or {figure}%"
        )
    return figure
