"""Spell out a line that abbreviates several deals, such as `rec 3y, 5y and 7y 25k each`, in plainer shorthand."""

import re
from collections.abc import Callable, Collection

from desk.text import quoted
from desk.workflows.entry.grammar.calendar_words import SWAPTION
from desk.workflows.entry.packages.curve_trades import FLATTENER, FLY, STEEPENER, SWITCH
from desk.workflows.entry.packages.dealing_words import BUYS, PAYS, RECEIVES, SELLS, opposite_verbs
from desk.workflows.entry.packages.leg_sizes import A_SIZE, BY
from desk.workflows.entry.packages.phrase import NUMBER, whole_words, without_names
from desk.workflows.entry.packages.strips import PACK_NAMES
from desk.workflows.entry.packages.treasury_spreads import FUTURE, INVOICE
from desk.workflows.entry.short_forms import matched_swaps, option_forms, speech
from desk.workflows.entry.short_forms.line import Restated, TypedLine
from desk.workflows.entry.shorthand_words import MONTH_WORD, ShorthandError, Word

_LONGEST = 200  # characters; no longer line is one of these
_SIDE = f"{PAYS}|{RECEIVES}"
_TERM = "(?:[0-9]{1,2}[my])?[0-9]{1,2}(?:y|yrs?|s)"
_YEARS = "[0-9]{1,2}(?:y|yrs?)"
_POINT = f"(?:{_YEARS}|(?:[12369]|12|18)m)"
_STRUCTURE = "(?:[0-9]{1,2}[my][0-9]{1,2}y|(?:[0-9]{1,2}s){2,3})"
_COMMA = "(?:,? +(?:and|&) +|, *)"
_IMM = "[hmuz][0-9]{1,2}"
_MONTH = f"{MONTH_WORD}(?:[0-9]{{2}})?"
# After these, the verb is not the side of the fixed leg.
_TURNED = f"float\\S*|flt|(?:got|gets?|getting|was|were) +paid|(?:{_SIDE}) +(?:sofr|ff|libor|ois)\\S*"
# With one of these, several terms are one deal or one package.
_OF_ONE_DEAL = (
    f"{FLY}|{SWITCH}|{STEEPENER}|{FLATTENER}|{SWAPTION}|condor|box|belly|body|wings?|vs?|versus|against|fwd|forward"
    "|start[a-z]*|amort[a-z]*|mortgage|spread|mid-?curve|strad[a-z]*|libor"
)
# The exchange's names for spreads between Treasury futures. A buyer buys the first, which is the shorter.
_FUTURES_SPREADS = {"tut": ("TU", "TY"), "fyt": ("FV", "TY"), "nob": ("TY", "US")}


def restated(text: str, counterparties: Collection[str]) -> Restated | None:
    """Return the line spelt out, or None if it is in none of these forms."""
    if len(text) > _LONGEST or re.search("[;\r\n]", text.strip()):
        return None
    line, found = TypedLine(text, without_names(text, counterparties), counterparties), list[Restated]()
    # A line may have any of the first forms, and then one of the others.
    for forms in (*([each] for each in (*speech.FORMS, *option_forms.OF_ONE_DEAL)), _FORMS):
        try:
            plainer = next(filter(None, (form(line) for form in forms)), None)
        except ShorthandError as error:
            if found:  # its place is one in the plainer line
                error.start, error.length = 0, len(text)
            raise
        if plainer:
            found.append(plainer)
            line = TypedLine(plainer.text, without_names(plainer.text, counterparties), counterparties)
    return Restated(line.text, "; and ".join(each.question for each in found if each.question)) if found else None


def _each_term(line: TypedLine) -> Restated | None:
    """`rec 3y, 5y and 7y 25k each` is one deal for each term."""
    each = line.find(f"(?:{A_SIZE}|dv01|01|\\S+/bp)( +(?:each|apiece))")
    terms = each and line.find(f"{_TERM}(?:{_COMMA}{_TERM})+|{_YEARS}(?: +{_YEARS}){{2,}}")
    if not each or not terms or len(whole_words(f"{_SIDE}|{BUYS}|{SELLS}").findall(line.free)) > 1:
        return None
    legs = re.findall(_TERM, terms[0], re.IGNORECASE)
    return Restated("; ".join(line.edited((terms.span(), leg), (each.span(1), "")) for leg in legs))


def _run_of_levels(line: TypedLine) -> Restated | None:
    """`2y 5y 10y 30y`, with no side and no size, asks for the level of each."""
    item = f"(?:{_STRUCTURE}|{_POINT}|[0-9]{{1,2}}s)"
    spaced = f"(?:{_STRUCTURE}|{_POINT})"
    run = line.find(
        f"{item}(?:{_COMMA}{item})+|{spaced}(?:(?:{_COMMA}| +){spaced}){{2,}}|{_STRUCTURE} +{_STRUCTURE}"
        "|[0-9]{1,2}s(?: +[0-9]{1,2}s){4,}"
        f"|{_POINT}(?: */ *{_POINT}){{4,}}|{_POINT}(?: */ *{_POINT})+(?= +(?:levels|lvls|mids|rates|prices)\\b)"
    )
    if not run:
        return None
    rest = f"{line.free[: run.start()]} {line.free[run.end() :]}"
    if whole_words(f"\\S*[0-9]\\S*|{_SIDE}|{BUYS}|{SELLS}|{_OF_ONE_DEAL}").search(rest):
        return None
    return Restated("; ".join(line.edited((run.span(), each)) for each in re.findall("[0-9][0-9a-z]+", run[0].lower())))


def _one_verb(line: TypedLine) -> Restated | None:
    """In `pay 100mm 5y and 50mm 10y`, the second deal has the side of the first. After vs, it has the opposite."""
    deal = f"(?:{A_SIZE} +(?:(?:of|in) +)?{_TERM}|{_TERM} +(?:in +)?{A_SIZE})"
    match = line.find(f"({_SIDE}) +{deal}((?:(?:{_COMMA}| +(?:\\+|vs|v|versus|against) +){deal})+)")
    if not match or len(whole_words(f"{_SIDE}|{BUYS}|{SELLS}").findall(line.free)) > 1 or line.find(_TURNED):
        return None
    later = list(re.finditer(f"(?:{_COMMA}| +\\+ +|( +[a-z]+ +))(?={deal})", match[2], re.IGNORECASE))
    others, edits = opposite_verbs(match[1]), []
    for each in later:
        if each[1] and (later[1:] or not others):
            return None
        put = f" vs {others[0]} " if each[1] else f" and {match[1]} "
        edits.append(((match.start(2) + each.start(), match.start(2) + each.end()), put))
    return Restated(line.edited(*edits))


def _curve_in_short(line: TypedLine) -> Restated | None:
    """`2x10 switch` is no FRA, and the flat of `5/30 flat` is a flattener."""
    if match := line.find(f"([0-9]{{1,2}})x([0-9]{{1,2}})(?= +(?:switch|curve|{STEEPENER}|{FLATTENER})(?!\\S))"):
        return (
            None
            if line.find("fra|[0-9]+x[0-9]+ +\\S+ +[0-9]+x[0-9]+")
            else Restated(line.edited((match.span(), f"{match[1]}s{match[2]}s")))
        )
    match = line.find("(?:[0-9]{1,2}s/?[0-9]{1,2}s|[0-9]{1,2}/[0-9]{1,2}) +(flat)")
    is_a_view = match and not line.find(f"{_SIDE}|{BUYS}|{SELLS}|{STEEPENER}|{FLATTENER}|basis|libor|{_YEARS}")
    asked = "'flat' is read as a flattener; for a level of zero write 0bp"
    return Restated(line.edited((match.span(1), "flattener")), asked) if match and is_a_view else None


def _two_packs(line: TypedLine) -> Restated | None:
    """`reds greens spread` is reds/greens."""
    match = line.find(f"(?:{PACK_NAMES})(?P<gap> +)(?:{PACK_NAMES})(?= +(?:spread|switch))")
    return Restated(line.edited((match.span("gap"), "/"))) if match else None


def _two_meetings(line: TypedLine) -> Restated | None:
    """In `pay sep rec dec fomc`, both months are meetings."""
    match = line.find(f"(?:{_SIDE}) +{_MONTH}(),? +(?:(?:vs|v|and|/) +)?(?:{_SIDE}) +{_MONTH} +(?:fomc|meetings?)")
    return Restated(line.edited((match.span(1), " fomc"))) if match else None


def _size_by_size(line: TypedLine) -> Restated | None:
    """In `pay 7y vs rec 10y 200mm x 150mm`, the sizes are in the order of the deals."""
    match = line.find(
        f"(?:{_SIDE}) +{_TERM}() +(?:vs|v|versus|against|and) +(?:{_SIDE}) +{_TERM},? +(({A_SIZE})(?:{BY}))(?:{A_SIZE})"
    )
    return Restated(line.edited((match.span(1), f" {match[3]}"), (match.span(2), ""))) if match else None


def _against_futures(line: TypedLine) -> Restated | None:
    """In `pay 10y 100m vs TY`, the futures hedge the swap: a payer buys them."""
    hedge = line.find(f"(?:vs|v|versus|against) +()(?:[0-9,]+ +)?({FUTURE})( +futures?)?(?=[?.! ]*$| +(?:with |\0))")
    sides = list(whole_words(f"({PAYS})|{RECEIVES}|({BUYS}|{SELLS})").finditer(line.free))
    if not hedge or len(sides) != 1 or sides[0][2] or line.starts_a_name(hedge[2]) or hedge[2] == "us":
        return None
    if line.find(f"{INVOICE}|{_TURNED}"):
        return None
    verb = "buy " if sides[0][1] else "sell "
    return Restated(line.edited((hedge.span(1), verb), ((hedge.start(2), hedge.end()), hedge[2].upper())))


def _futures_spread(line: TypedLine) -> Restated | None:
    """`buy 100 NOB` buys the shorter future, and sells the longer in equal DV01."""
    name = line.find(f"(?:the +)?({'|'.join(_FUTURES_SPREADS)})(?: +spreads?)?")
    if not name or line.starts_a_name(name[1]) or line.find(f"{_TERM}|{_SIDE}|{FUTURE}"):
        return None  # it may be a counterparty
    front, back = _FUTURES_SPREADS[name[1].lower()]
    deal = line.find(f"({BUYS}|{SELLS}) +(?:([0-9,]+)(?: +lots)?|({NUMBER}k)(?:/bp| +dv01)?)(?: +of)?")
    if not deal or line.free[deal.end() : name.start()].strip():
        if line.find(f"{NUMBER}[-'][0-9]+\\+?|[0-9]+\\.[0-9]+|\\S*[0-9](?:mm?|bn)"):
            return None  # it is some other deal
        raise ShorthandError(
            Word(name[0], name.start()),
            f"is {front} against {back}, and needs a side and a size, as in buy 100 {name[1]} or buy 50k {name[1]}",
        )
    other = "sell" if deal[1].lower() in BUYS.split("|") else "buy"
    legs = f"{deal[2] or deal[3] + '/bp'} {front} vs {other} {back}"
    asked = deal[2] and (
        f"{quoted(deal[2])} is read as contracts of {front}, with {back} in equal DV01; for that many of the "
        "exchange's spreads, at its ratio, write both legs with their lots"
    )
    return Restated(line.edited(((deal.end(1), name.end()), f" {legs}")), asked or "")


def _mac_roll(line: TypedLine) -> Restated | None:
    """`pay U6/Z6 10y mac roll 100mm` has the side of its later leg, as any switch does."""
    months, sides = line.find(f"({_IMM}) */ *({_IMM})"), list(whole_words(_SIDE).finditer(line.free))
    if not months or not line.find("mac") or len(sides) != 1 or not (others := opposite_verbs(sides[0][0])):
        return None
    if level := line.find(f"@?[+-]?{NUMBER}(?:%|bps?)?(?! +(?:y|yrs?|years?|mm|mio|million)\\b)|mid[+-]\\S+"):
        raise ShorthandError(
            Word(level[0], level.start()),
            "could be a coupon, or the level of the roll; write each leg with its coupon, joined by vs",
        )
    named = [(each.span(), "") for each in whole_words("(?<!imm )roll|switch").finditer(line.free)]
    front = line.edited((months.span(), months[1]), (sides[0].span(), others[0]), *named)
    return Restated(
        f"{front}; {line.edited((months.span(), months[2]), *named)}",
        f"the side is read as that of {months[2].upper()}, and the size as each leg's; for anything else write each "
        "leg, joined by vs",
    )


def _roll_into(line: TypedLine) -> Restated | None:
    """`roll 9y into 10y` is their switch. Without the word roll, it would be a forward swap."""
    match = line.find(f"(?<!imm )(?<!eom )roll +(?:({A_SIZE}) +)?([0-9]{{1,2}})[ys] +(?:in)?to +([0-9]{{1,2}})[ys]")
    if not match:
        return None
    size, old, new = match[1] or "", int(match[2]), int(match[3])
    if old >= new:
        raise ShorthandError(
            Word(match[0], match.start()),
            f"could put the side on {new}y, or on the longer leg; write each leg with its side, joined by vs",
        )
    has_notional = line.find(f"{A_SIZE}(?<!k)")
    asked = f"the notional is read as that of {new}y; for that of {old}y write each leg, joined by vs"
    return Restated(line.edited((match.span(), f"{size} {old}s{new}s")), asked if has_notional else "")


def _against_its_note(line: TypedLine) -> Restated | None:
    """`pay 100m 10y vs 10y note`, or `10y on spread`, is the spreadover."""
    match = line.find(
        "([0-9]{1,2})(?:y|yrs?|s)(?: +swaps?)? +"
        "((?:vs|v|versus|against) +(?:the +)?(?:\\1(?:y|yrs?) +(?:notes?|bonds?|ust|tsy|treasury)|ct\\1)|on +spread)"
    )
    return Restated(line.edited((match.span(2), "spreadover"))) if match else None


def _long_the_curve(line: TypedLine) -> Restated | None:
    """To be `long 5s30s` is to buy it."""
    match = line.find(f"(long|short) +(?:{A_SIZE} +)?(?:the +)?(?:[0-9]{{1,2}}s){{2}}")
    if not match or line.find(f"{_SIDE}|{BUYS}|{SELLS}"):
        return None
    return Restated(line.edited((match.span(1), "buying" if match[1].lower() == "long" else "selling")))


_FORMS: tuple[Callable[[TypedLine], Restated | None], ...] = (
    option_forms.several_underlyings,
    option_forms.one_against_another,
    matched_swaps.treasury_by_name,
    matched_swaps.matched_maturity,
    _each_term,
    _run_of_levels,
    _one_verb,
    _two_meetings,
    _two_packs,
    _curve_in_short,
    _size_by_size,
    _against_futures,
    _futures_spread,
    _mac_roll,
    _roll_into,
    _against_its_note,
    _long_the_curve,
)
