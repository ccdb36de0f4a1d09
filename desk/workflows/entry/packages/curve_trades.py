"""Read switches and flies of swaps, such as 2s10s, 1y1y/2y1y, Z6/H7 5y, sep/dec fomc and 2s5s10s."""

import datetime as dt
import re
from itertools import pairwise
from typing import NamedTuple

from desk.text import quoted
from desk.trades.products import PRODUCTS
from desk.workflows.entry.grammar.markers import months_in
from desk.workflows.entry.grammar.rules import Role
from desk.workflows.entry.packages.building import packaged, with_each_side
from desk.workflows.entry.packages.dealing_words import (
    BUYS,
    PAYS,
    PUT_ON,
    RECEIVES,
    SELLS,
    View,
    restate_side,
    size_of,
    take_level,
    take_view,
    typed_level,
)
from desk.workflows.entry.packages.leg_sizes import (
    NEUTRAL,
    NOTIONALS,
    PER_WING,
    ask_if_unbalanced,
    of_the_belly,
    take_notionals,
    take_sized_leg,
    weighted,
)
from desk.workflows.entry.packages.marking import level_over
from desk.workflows.entry.packages.phrase import STAND_IN_NOTIONAL, TAKEN, Phrase, blanked, level_field, whole_words
from desk.workflows.entry.packages.request import Kind, Request
from desk.workflows.entry.packages.shapes import SWAP_WEIGHTS, is_plain_swap
from desk.workflows.entry.packages.treasury_curves import check_legs, hedges, take_underlying, treasuries
from desk.workflows.entry.packages.treasury_spreads import TIGHTENER, WIDENER
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import MONTH_WORD, ShorthandError, Word
from desk.workflows.entry.typed_sizes import is_dv01

STEEPENER, FLATTENER = (
    "steepeners?|steepner|steepen(?:s|ing)?|steep|stpnr|stpr",
    "flatteners?|flatt?ner|flatten(?:s|ing)?|fltnr",
)
FLY = "fly|flies|butterfly|bfly"
SWITCH = "switch|swtch|crv|(?<!discount )curve|(?<!imm )(?<!eom )roll"

_USUAL_YEARS = frozenset((*range(1, 11), 12, 15, 20, 25, 30, 40, 50))
_SPELT = {"twos": 2, "threes": 3, "fives": 5, "sevens": 7, "tens": 10, "twenties": 20, "thirties": 30, "bonds": 30}
_YEARS = "[0-9]{1,2} ?(?:yrs?|years?|y)"
_TENS = rf"(?:[0-9]{{1,2}}['\N{{RIGHT SINGLE QUOTATION MARK}}]?s|{'|'.join(_SPELT)})"
_TERM = f"(?:{_YEARS}|{_TENS}|[0-9]{{1,2}}m)"
_FORWARD = "[0-9]{1,2}[my]x?[0-9]{1,2}[my]"
_IMM = "[hmuz][0-9]{1,2}"
_MONTH = f"{MONTH_WORD}(?:[0-9]{{2}})?"
MEETING = f"{_MONTH} +fomc"
_VERSUS = " +(?:vs|v|versus|against) +"
_FRA = "[0-9]{1,2}x[0-9]{1,2}"
_SIDE = f"{PAYS}|{RECEIVES}|{BUYS}|{SELLS}"
_FORWARD_WORD = "(?:fwd|forward)"


def _run(leg: str, between: str) -> str:
    return f"{leg}(?:(?:{between}){leg}){{1,2}}"


_OUTRIGHT = f"(?:{_FORWARD}|{_YEARS}|{_TENS})"
_BELLY_FIRST = f"{_OUTRIGHT}{_VERSUS}{_OUTRIGHT} +(?:and|&) +{_OUTRIGHT}"  # as in 5s vs 2s and 10s
# These can be nothing but a switch or a fly.
PLAIN_LEGS = "|".join(
    (
        _BELLY_FIRST,
        _run(_TENS, f" */ *|-|{_VERSUS}| +|"),
        "(?:[0-9]{1,2}s){1,2}[0-9]{1,2}y?",
        _run("ct[0-9]{1,2}", f" */ *|-|{_VERSUS}"),
        _run(f"(?:{_FORWARD}|{_TERM})", " */ *|-"),
        "(?:[0-9]{1,2}[/-]){1,2}[0-9]{1,2}(?:s|y|yrs?)",
        *(_run(leg, " */ *") for leg in (f"{_IMM}{_IMM}", _IMM, MEETING, _MONTH, _FRA)),
    )
)
# These have another meaning too, unless a word such as switch or fly goes with them.
NAMED_LEGS = "|".join(
    (
        _run(f"(?:{_FORWARD}|{_YEARS})", f"{_VERSUS}| +"),
        _run("[0-9]{1,2}y", ""),
        _run("[0-9]{1,2}", "[/v-]"),
        "[0-9]{1,2}x[0-9]{1,2}x[0-9]{1,2}",
        *(_run(leg, f"{_VERSUS}|-| +") for leg in (_IMM, _MONTH)),
    )
)
VERSUS_LEGS = "|".join(
    (
        _run(f"(?:{_FORWARD}|{_YEARS}|{MEETING}|{_FRA}|(?:{_IMM}){{1,2}})", _VERSUS),
        f"{_run(_MONTH, _VERSUS)}(?= +fomc)",
    )
)
_AGAINST_AN_INDEX = "(?:vs|v|versus|against) +(?:1|3|6|12)s"  # 3s may be three-month LIBOR
_RESETS = "(?:1|3|6|12)[ms]/?(?:1|3|6|12)[ms]"  # beside a term, these are the legs' frequencies or indexes
OWN_WORDS = f"(?:the +)?(?:{FLY}|{SWITCH}|spread|sprd|{NEUTRAL})|{PUT_ON}"
FLY_WORDS = "(?:(?:in|on) +(?:the +)?)?(?:belly|body)|50[:/-]50|1[:x]2[:x]1"  # those weights are of DV01
_LEG = f"{_FORWARD}|{_FRA}|{_TENS}|{_YEARS}|{_MONTH}|{_IMM}"
# A side that is said of one leg. A term just before the legs is their forward start.
LEG_SIDE = f"({PAYS}|{RECEIVES}) +((?:the +)?(?:{_LEG}|wings|belly|body|(?:front|back|long|short)[ -](?:end|leg)))"
# These look like two legs, but are an FRA's months, a term and its amortisation, or a forward swap such as 5y/5y.
_ONE_DEAL = (
    "[0-9]+s?/?[0-9]+s? +fra|fra +[0-9]+s?/?[0-9]+s?|[0-9]+(?:yr?)?/[0-9]+(?:yr?)? +(?:am|amort[a-z]*|mortgage)"
    "|(?P<term>[0-9]+y)/(?P=term)"
)
# As in a coupon of 4 1/2, mid + 1/4, a date after a word such as until, or one in the middle of a month.
_FRACTION_OR_DATE = (
    "(?:[0-9]|[+-]|@?[0-9]+-[0-9]{2}) +[1357]/[248]|[1-9]/15/[0-9]{2}"
    "|(?:to|until|from|start(?:ing|s)?|eff(?:ective)?|matur(?:ing|ity)|end(?:ing|s)?) +[0-9]+/[0-9]+/[0-9]{2}"
)


class Structure(NamedTuple):
    """The words that give a switch's or a fly's legs, and what each leg has in their place."""

    word: Word
    legs: list[str]
    is_versus: bool = False  # whether it is written as the earlier leg against the later, as 2s vs 10s is
    is_reversed: bool = False  # whether the later leg was typed first

    @property
    def name(self) -> str:
        if all(re.fullmatch("[0-9]+y", leg) for leg in self.legs):
            return "".join(f"{leg[:-1]}s" for leg in self.legs)
        return "/".join(leg.upper() if re.fullmatch(f"(?:{_IMM})+", leg) else leg for leg in self.legs)

    def place_of(self, text: str) -> int | None:
        """Return the place of the leg that is spelt so, or None if it is none of these."""
        legs = [each.removesuffix(" fomc") for each in self.legs]
        return next((legs.index(each) for each in _legs_in(text) if each in legs), None)


class NamedLeg(NamedTuple):
    """A leg that the line says a side of."""

    word: Word
    name: str
    is_main: bool  # whether it is the longer leg or the belly, whose side is the package's


def find_structure(phrase: Phrase) -> Structure | None:
    """Return the line's switch or fly, or None if it has neither. Refuse one that could as well be a single deal."""
    is_named = phrase.find(f"{STEEPENER}|{FLATTENER}|{FLY}|{SWITCH}")
    if not is_named and phrase.find(_ONE_DEAL):
        return None
    match = phrase.find(PLAIN_LEGS) or (is_named and phrase.find(NAMED_LEGS)) or _unnamed(phrase)
    if not match or (re.fullmatch(_RESETS, match[0], re.IGNORECASE) and not is_named and _has_a_term(phrase, match)):
        return None
    word, legs = phrase.word(match), _legs_in(match[0].lower())
    if _is_one_against_another(word, legs) and _verb_before(phrase, word) and not phrase.find(_AGAINST_AN_INDEX):
        years = [int(leg[:-1]) for leg in legs if re.fullmatch("[0-9]+y", leg)]
        if years[1:] and years[0] > years[1]:  # in pay 30s vs 10s, the side is already that of the longer leg
            return Structure(word, legs[::-1], is_reversed=True)
    if _is_one_against_another(word, legs) and not phrase.find(f"{_SIDE}|{STEEPENER}|{FLATTENER}|{NOTIONALS}"):
        ends = [[months_in(each) for each in re.findall("[0-9]+[my]", leg)] for leg in legs]
        if all(ends) and sum(ends[0]) > sum(ends[1]):  # with no side, the order in which they are asked is no matter
            return Structure(word, legs[::-1], is_versus=True, is_reversed=True)
    return Structure(word, legs, _is_one_against_another(word, legs))


def _is_one_against_another(word: Word, legs: list[str]) -> bool:
    return len(legs) == 2 and bool(re.search(_VERSUS, word.text, re.IGNORECASE))


def _verb_before(phrase: Phrase, legs: Word) -> Word | None:
    """Return the pay or rec that stands just before two legs, as in `rec 2s vs 10s`, and so is the first one's."""
    match = re.search(rf"(?<!\S)({PAYS}|{RECEIVES}) +$", phrase.free[: legs.start], re.IGNORECASE)
    is_plain = match and len(_legs_in(legs.text.lower())) == 2
    return phrase.word(match, 1) if match and is_plain else None


def _has_a_term(phrase: Phrase, legs: re.Match[str]) -> bool:
    """Return whether the line gives a term or a date apart from these legs, and apart from any forward start."""
    term = whole_words(f"(?:{_YEARS}|{_TENS})(?! +{_FORWARD_WORD})|{_FORWARD}|[0-9]+[/-][0-9]+[/-][0-9]+")
    return bool(term.search(blanked(phrase.free, phrase.word(legs))))


def _legs_in(text: str) -> list[str]:
    if re.fullmatch(_BELLY_FIRST, text):
        belly, front, back = _legs_in(re.sub("and|&", "/", text))
        return [front, belly, back]
    text = re.sub(_VERSUS + "|x" * bool(re.fullmatch("[0-9]+x[0-9]+x[0-9]+", text)), "/", text)
    if re.fullmatch(_run("[0-9]{1,2}y", ""), text):
        return re.findall("[0-9]+y", text)
    legs = re.findall(f"{_FORWARD}|{_FRA}|{_TERM}|{MEETING}|{_MONTH}|(?:{_IMM})+|[0-9]+", text)
    years = (re.fullmatch(r"([0-9]+)(?:\W?s| ?y[a-z]*)?", str(_SPELT.get(leg, leg))) for leg in legs)
    return [f"{int(match[1])}y" if match else leg for leg, match in zip(legs, years, strict=True)]


def _unnamed(phrase: Phrase) -> re.Match[str] | None:
    """Find legs such as 2/5/10 or 2y vs 10y on a line that does not call them a switch or a fly."""
    if match := phrase.find(VERSUS_LEGS):
        names_a_leg = whole_words(LEG_SIDE).search(blanked(phrase.free, phrase.word(match), TAKEN))
        if phrase.find(_SIDE) and not names_a_leg and not _verb_before(phrase, phrase.word(match)):
            legs = _legs_in(match[0].lower())
            raise ShorthandError(
                phrase.word(match),
                f"could put the side on {legs[0]}, or on the level, whose side is that of {legs[1]}; write a side "
                f"after vs for the first, or {'/'.join(legs)} for the second",
            )
        return match
    if not (match := phrase.find(_run("[0-9]{1,2}", "/"))):
        return None
    years = [int(each) for each in match[0].split("/")]
    if phrase.find(_FRACTION_OR_DATE):
        return None
    if not _USUAL_YEARS.issuperset(years) or any(first >= second for first, second in pairwise(years)):
        return None
    if _has_a_term(phrase, match) or phrase.find("bond|bill|frn|call|put|t|ust"):
        return None  # it is a date, or a fraction of a price
    date = dt.date(2000 + years[2], years[0], years[1]) if years[2:] and years[0] <= 12 and years[1] <= 28 else None
    if date and not phrase.find("belly|body|wings?") and date > phrase.engine.market.date:
        fly = "".join(f"{each}s" for each in years)
        if years[1] == 15 or (phrase.find(_SIDE) and not phrase.find("[0-9.]+k")):
            raise ShorthandError(
                phrase.word(match), f"could be the maturity {date}, or the fly {fly}; write one of those"
            )
        phrase.questions.append(f"{quoted(match[0])} is read as the fly {fly}; for the maturity write {date}")
    return match


def read_curve_trade(phrase: Phrase, structure: Structure) -> Request:
    """Return a switch or a fly, whose legs are weighted by DV01 so that a parallel move leaves it unchanged."""
    word, name, is_fly = phrase.replace(structure.word), structure.name, len(structure.legs) == 3
    underlying = take_underlying(phrase, word)
    per_wing = phrase.take(PER_WING) if is_fly else None
    is_in_order = not underlying and not per_wing and not re.fullmatch(_BELLY_FIRST, word.text, re.IGNORECASE)
    notionals = take_notionals(phrase, len(structure.legs), is_reversed=structure.is_reversed) if is_in_order else []
    is_cash = bool(underlying and not underlying.has_swaps)
    view = take_view(phrase, STEEPENER, FLATTENER)
    if underlying and underlying.has_swaps and not view:
        view = take_view(phrase, WIDENER, TIGHTENER)
    sized = None if notionals or underlying else take_sized_leg(phrase, _LEG, structure.place_of)
    named = [] if phrase.find(f"{BUYS}|{SELLS}") else _take_leg_sides(phrase, structure, view)
    if sized and sized.has_the_side and sized.at != 1 and not named:
        if view:
            raise ShorthandError(view.word, f"gives a second side, after that of {structure.legs[sized.at]}")
        named = [NamedLeg(sized.word, structure.legs[sized.at], is_main=False)]
    if named and not is_fly:
        view = None  # it agrees with them
    named = named or ([] if view else _first_leg(phrase, structure))
    if is_turned := bool(named) and not named[0].is_main:
        phrase.notes.append(f"The line's side is that of {named[0].name}.")
    _take_own_words(phrase, structure)
    if is_fly and (unclear := view.word if view else phrase.take(f"{BUYS}|{SELLS}|(?:the +)?wings")):
        raise ShorthandError(
            unclear, f"could be to pay the belly of {name}, or to receive it; write pay or rec, for the belly"
        )
    if not view and (verb := phrase.find(f"{BUYS}|{SELLS}")):
        phrase.questions.append(
            f"{quoted(verb[0])} is read as a side of the level, so that a buyer has the steepener; to some a buyer "
            "has the flattener, so to be plain write steepener or flattener"
        )
    _take_named_leg(phrase, structure)
    phrase.take_all("the")
    restate_side(phrase, view, name)
    typed = take_level(phrase)
    # A term just before the legs, as in 1y 2s10s, is their forward start.
    if start := re.search(r"(?<!\S)[0-9]{1,2}y(?= +$)", phrase.line[: word.start], re.IGNORECASE):
        phrase.replace(phrase.word(start), f"{start[0]} fwd")
    # The main leg is read last, so that the places of its words are still those of the phrase.
    front, *back = (read_leg(phrase, word, leg) for leg in structure.legs[::2])
    main = read_leg(phrase, word, structure.legs[1])
    reads = [front, main, *back]
    typed = typed_level(phrase, typed, main, level_field(main.fields["type"]))
    size = size_of(phrase, main.fields)
    size = of_the_belly(phrase, per_wing, size) if per_wing else size
    if named and not (notionals or sized) and not any(each.is_main for each in named) and size and not is_dv01(size):
        raise ShorthandError(
            named[0].word,
            f"leaves in doubt the leg that the notional is for; give the size as a DV01, or the side and the notional "
            f"of {structure.legs[1]}",
        )
    if underlying:
        check_legs(underlying, reads)
    legs = weighted(
        phrase, reads, size or STAND_IN_NOTIONAL, notionals, sized=sized.at if sized else 1, is_turned=is_turned
    )
    if notionals and not phrase.level_only:
        ask_if_unbalanced(phrase, legs)
    spans = [(leg.trade.terms.last_day, vars(leg.trade.terms)["effective"]) for leg in legs]
    if any(first >= second for first, second in pairwise(spans)):
        raise ShorthandError(
            word, "must run from the earliest leg to the latest, as 2s10s does, since the side is that of the second"
        )
    side, weights = legs[1].trade.terms.side, SWAP_WEIGHTS[len(legs)]
    if is_cash:
        legs = treasuries(phrase, reads, side, size or STAND_IN_NOTIONAL)
    elif underlying:
        legs, weights = legs + hedges(phrase, reads, legs, size), (*weights, *(-each for each in weights))
    name, level = f"{name} {underlying.noun}" if underlying else name, level_over(legs, weights)
    kind = Kind.FLY if is_fly else Kind.SWITCH
    if "effective" in main.said and len({start for _, start in spans}) == 1:
        phrase.notes.append(f"Its legs start on {spans[0][1]}.")
    request = packaged(phrase, main, kind, name, legs, level, [1], typed, sized=bool(size), side=side)
    return with_each_side(request, main, named[0].name, structure.legs[1]) if is_turned else request


def _take_own_words(phrase: Phrase, structure: Structure) -> None:
    """Remove the words that only name the package, and refuse one that names another."""
    is_fly = len(structure.legs) == 3
    if other := phrase.take("spreads|invoice"):
        raise ShorthandError(
            other,
            f"could mean {structure.name} itself, or the same of swap spreads; for the first drop it, and for the "
            "second write box, or each invoice spread, as in pay 50k TY invoice vs rec FV invoice",
        )
    if not is_fly and (fly := phrase.take(FLY)):
        raise ShorthandError(fly, f"needs three legs, as in 2s5s10s, and {structure.name} has two")
    phrase.take_all(OWN_WORDS + f"|{FLY_WORDS}" * is_fly)


def _take_leg_sides(phrase: Phrase, structure: Structure, view: View | None) -> list[NamedLeg]:
    """Remove the legs that sides are said of, as in `pay 10s rec 2s` or `pay the wings`. Only the first side stays."""
    legs, named = structure.legs, list[NamedLeg]()
    pays = {view.rising} if view else set()  # the main leg, by each word so far
    ends = {"wings": 0, "belly": 1, "body": 1} if legs[2:] else {"front": 0, "short": 0, "back": 1, "long": 1}
    places = ends | {leg.removesuffix(" fomc"): at for at, leg in enumerate(legs)}
    pattern = whole_words(f"{LEG_SIDE}(?P<of>(?: +leg)?(?: +(?:in|on|of)(?: +the)?(?= +{TAKEN}))?)")
    for match in pattern.finditer(phrase.free):
        said = match[2].lower().removeprefix("the").strip()
        could_start = not match["of"] and re.fullmatch(f"{_YEARS}|{_MONTH}|{_IMM}", said)
        if could_start and re.match(f" +(?:{_FORWARD_WORD}|start|{TAKEN})", phrase.free[match.end() :], re.IGNORECASE):
            continue
        if (at := places.get(said, places.get([*_legs_in(said), *re.split("[ -]", said)][0]))) is None:
            continue
        parties = [each.word for each in phrase.tokens() if each.role in (Role.SUBJECT, Role.NAME)] if named else []
        if any(named[-1].word.start < each.start < match.start() for each in parties):
            raise ShorthandError(phrase.word(match), "could be another party's side; give one party's side of each leg")
        pays.add((match[1].lower() in PAYS.split("|")) == (at == 1))
        if len(pays) > 1:
            raise ShorthandError(phrase.word(match), f"disagrees with the line's other side of {structure.name}")
        if named:
            phrase.replace(phrase.word(match, 1))
        word = phrase.replace(Word(phrase.line[match.start(2) : match.end()], match.start(2)))
        named.append(NamedLeg(word, "the wings" if legs[2:] and at != 1 else legs[at], is_main=at == 1))
    return named


def _first_leg(phrase: Phrase, structure: Structure) -> list[NamedLeg]:
    """Return the first leg if the side is its own, as in `rec 2s vs 10s`. Ask about a side that stands further off."""
    if not structure.is_versus:
        return []
    first, second = structure.legs
    if _verb_before(phrase, structure.word):
        return [NamedLeg(structure.word, first, is_main=False)]
    if match := phrase.find(f"{PAYS}|{RECEIVES}"):
        phrase.questions.append(
            f"{quoted(match[0])} is read as the side of {second}; if it is that of {first}, put it just before that leg"
        )
    return []


def _take_named_leg(phrase: Phrase, structure: Structure) -> None:
    """Remove the leg that the side is said of, as in `pay 5s in 2s5s10s`. Refuse any but the main leg."""
    for word in phrase.take_all(
        f"(?:the +)?(?:{_TENS}|{_YEARS})(?: +leg)? +(?:in|on|of)(?: +the)?(?= +{TAKEN})|{_TENS}"
        f"|the +{_YEARS}(?: +leg)?(?! +(?:{_FORWARD_WORD}|{TAKEN}))"
    ):
        if _legs_in(word.text.lower())[:1] != structure.legs[1:2]:
            raise ShorthandError(
                word,
                f"could be the leg that the side is for, or a forward start; the side of {structure.name} is that of "
                f"{structure.legs[1]}, and a start is written as in 1y fwd",
            )


def read_leg(phrase: Phrase, word: Word, leg: str) -> Shorthand:
    """Read the line as one leg, which stands in place of `word`. Refuse any but a plain swap at par."""
    # Shorthand would take a term such as 6m for the size.
    phrase.replace(word, f"maturity={leg}" if re.fullmatch("[0-9]+m", leg) else leg)
    read = phrase.shorthand()
    kind = read.fields["type"]
    if not is_plain_swap(kind):
        raise ShorthandError(word, f"is a package of swaps; for a {PRODUCTS[kind].noun}, write each leg, joined by vs")
    if "upfront" in read.fields:
        raise ShorthandError(word, "has legs at par, with no upfront payment; write each leg, joined by vs")
    if "notional_steps" in read.fields:
        raise ShorthandError(
            word,
            "could be a switch of amortising swaps, or one swap's term and amortisation; for the first write each leg, "
            "joined by vs, and for the second write it as in 10y amort 25y",
        )
    if "maturity" not in read.fields or (re.fullmatch("[0-9]+y", leg) and read.fields["maturity"] != leg):
        raise ShorthandError(
            word,
            "could be swaps, or futures; for swaps add their term, as in Z6/H7 5y, or fomc for meetings, and for "
            "futures name them, as in SR3Z6/H7",
        )
    return read
