"""Whose side a line gives, and of which leg. The side that results is always the desk's."""

import re
from typing import NamedTuple

from desk.market.market import Market
from desk.text import quoted
from desk.workflows.entry.grammar.rules import Part, Role, Rule, Said, Token, has
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_refusals import repeated
from desk.workflows.entry.shorthand_words import ShorthandError

PLAIN_VERBS = {"receive": "r rec rcv receive", "pay": "p pay", "buy": "b buy", "sell": "s sell"}
_OTHER_SIDE = {"pay": "receive", "receive": "pay", "buy": "sell", "sell": "buy"}
_DESK, _CUSTOMER, _YOU = "desk", "customer", "you"
# A verb's form: as in an order, with a third person as its subject, in any other tense, or a trader's cry.
_PLAIN, _THIRD, _TENSED, _CRY, _AGGRESSOR, _QUOTER = "plain", "third", "tensed", "cry", "aggressor", "quoter"
_LABEL = "label"  # as in a confirmation, where the party follows it
_OF_A_DEBT = "of a debt"  # as in "wants to fix", which gives the side only of one who borrows
_FORMS = {
    "pay": ("pays", "paying|paid|pd|payer swap"),
    "receive": ("recs|rcvs|receives|recvs", "receiving|received|rcving|recving|recd|rec'd|rcvd|recvd|receiver swap"),
    "buy": ("buys|purchases", "buying|bought|bot|purchase|purchased|purchasing"),
    "sell": ("sells|writes", "selling|sold|sld|write|writing|wrote"),
}
_DEALERS = {"pay": "payer", "receive": "receiver", "buy": "buyer", "sell": "seller"}
_OBJECT_OF = ("to", "from", "with", "vs", "for", "by", "of")
_QUESTIONS = ("where", "can", "could", "would", "will", "do", "how", "what")
_PLEASE = ("please", "pls", "plz", "pse", "kindly")
_PASSIVE = "(?:got|gets?|getting|was|were)"
_TO_A_LEG = r"(?<!fixed )(?<!float )(?<!floating )(?:in)?to (?:fixed|float(?:ing)?)"
_SWAPS = r"(?<=to )swap|swapping|swapped"


def _labelled(match: re.Match[str], _: Market) -> Said | None:
    """Read a confirmation's "Fixed Rate Payer", unless the line is an option's."""
    if has(r"swaptions?|swpt?n|b|s|buy\S*|sell\S*|bought|sold|long|short|atm\S*", match.string):
        return None
    pays_fixed = (match[1] == "fixed") == (match[2] == "payer")
    return Part(Role.VERB, "pay" if pays_fixed else "receive", _LABEL)


def _swapped(match: re.Match[str], _: Market) -> Said | None:
    """Read "swap 100m to fixed". One who swaps a debt to fixed pays fixed, but for an asset the reverse holds."""
    leg = re.search(rf" {_TO_A_LEG}(?!\S)", match.string[match.end() :])
    return Part(Role.VERB, "pay" if leg[0].endswith("fixed") else "receive", _OF_A_DEBT) if leg else None


RULES = (
    *(Rule("|".join(words.split()), "the side", Part(Role.VERB, side, _PLAIN)) for side, words in PLAIN_VERBS.items()),
    Rule("recv|rcve|rx", "the side", Part(Role.VERB, "receive", _PLAIN)),
    *(Rule(third, "the side", Part(Role.VERB, side, _THIRD)) for side, (third, _) in _FORMS.items()),
    *(Rule(tensed, "the side", Part(Role.VERB, side, _TENSED)) for side, (_, tensed) in _FORMS.items()),
    *(
        Rule(
            rf"(?:(?:is|am|are)(?: a)?|(?:(?<='[ms] )|(?<='re ))a)(?: better)? {noun}s?|(?:a )?{noun}s? of",
            "the side",
            Part(Role.VERB, side, _TENSED),
        )
        for side, noun in _DEALERS.items()
    ),
    Rule(r"(fixed|floating)[- ]rate (payer|receiver)", "the side of the party after it", _labelled, before_names=True),
    Rule(r"pay-fixed", "the side", Part(Role.VERB, "pay", _TENSED)),
    Rule(r"rec(?:eive)?-fixed", "the side", Part(Role.VERB, "receive", _TENSED)),
    Rule(r"(?<=to )(?:fix|lock(?: in)?)(?= [$0-9])", "the side that pays fixed", Part(Role.VERB, "pay", _OF_A_DEBT)),
    Rule(_SWAPS, "the side of one who swaps a debt", _swapped),
    Rule(
        _TO_A_LEG,
        "the leg that a debt is swapped to",
        lambda match, _: Part(Role.CHAT) if has(_SWAPS, match.string[: match.start()]) else None,
    ),
    Rule("mine", "the side of one who buys, or pays fixed", Part(Role.VERB, "buy", _CRY)),
    Rule("yours", "the side of one who sells, or receives fixed", Part(Role.VERB, "sell", _CRY)),
    Rule(r"bid(?:s|ding| side)?", "the side of one who buys, or pays fixed", Part(Role.VERB, "buy", _QUOTER)),
    Rule(
        r"offer(?:s|ing|ed| side)?|ofr",
        "the side of one who sells, or receives fixed",
        Part(Role.VERB, "sell", _QUOTER),
    ),
    Rule(rf"{_PASSIVE} (?:hit|given)", "the side of one whose bid is hit", Part(Role.VERB, "buy", _QUOTER)),
    Rule(rf"{_PASSIVE} (?:lifted|taken)", "the side of one whose offer is lifted", Part(Role.VERB, "sell", _QUOTER)),
    Rule(
        rf"{_PASSIVE} paid(?! (?:month|quarter|semi|annual))",
        "the side of one who is paid, and so receives",
        Part(Role.VERB, "receive", _TENSED),
    ),
    Rule(r"(?:(?:go|get) long|add) duration", "the side that receives fixed", Part(Role.VERB, "receive", _TENSED)),
    Rule(r"(?:(?:go|get) short|shed) duration", "the side that pays fixed", Part(Role.VERB, "pay", _TENSED)),
    Rule(
        r"lift(?:s|ed|ing)?(?: (?:me|us|(?:my|our|the|their|his) offer))?|(?:takes|took) (?:me|us|(?:my|our) offer)",
        "the side of one who buys, or pays fixed",
        Part(Role.VERB, "buy", _AGGRESSOR),
    ),
    Rule(
        r"hit(?:s|ting)?(?: (?:me|us|(?:my|our|the|their|his) bid))?"
        r"|(?:gave|gives) (?:me|us)(?= \$?[0-9]+ ?(?:mm?|k|bn) )",
        "the side of one who sells, or receives fixed",
        Part(Role.VERB, "sell", _AGGRESSOR),
    ),
    Rule(r"(?:i|we)(?:'(?:d|ll|m|re|ve))?|im|(?:the |our )?desk", "the desk", Part(Role.SUBJECT, _DESK)),
    Rule(
        r"(?:(?:asian|japanese|european|foreign|domestic|overseas|macro|regional|big|good|same) )?"
        r"(?:cust|custy|customer|client|clnt|clt|cpty|ctpy|counterparty|acct|account|borrower|corp|corporate|guy|rm|hf"
        r"|real money|fast money|hedge fund|asset manager|bank treasury|central bank|issuer)(?:'s)?"
        r"|(?:they|he|she)(?:'(?:d|ll|s|re))?|them|him|their|his",
        "the counterparty, who is not named",
        Part(Role.SUBJECT, _CUSTOMER),
    ),
    Rule(
        r"^(?:the )?(?:bank|dealer|fund)(?= (?:pay|rec|rcv|buy|sell|want|is |look))",
        "the counterparty, who is not named",
        Part(Role.SUBJECT, _CUSTOMER),
        before_names=True,
    ),
    Rule(r"(?:you|u)(?:'(?:d|ll|re))?", "the one who is asked", Part(Role.SUBJECT, _YOU)),
    Rule(r"wants|needs|asks|likes|wishes|requests|looks", "a wish to deal", Part(Role.WISH, _THIRD)),
    Rule(
        r"want(?:ed|ing)?|wanna|need(?:ed|ing)?|look(?:ing)?|like|asking|asked|interested|lf|keen|trying|going|axed|happy",
        "a wish to deal",
        Part(Role.WISH),
    ),
    Rule(r"float(?:ing)?(?: (?:rate|leg))?|flt|fltg", "the floating leg", Part(Role.FLOATING)),
)


class _Side(NamedTuple):
    """What one verb says that the desk does, and with which leg."""

    verb: Token
    side: str
    leg: Token | None  # the index or the word floating that follows the verb, if one does


def is_an_order(part: Part) -> bool:
    """Return whether a phrase is a verb in its plain form, such as pay, which needs no subject."""
    return part.role is Role.VERB and part.detail == _PLAIN


def is_third_person(part: Part) -> bool:
    """Return whether a phrase is a verb such as pays or wants, which must have a subject."""
    return _THIRD in (part.value, part.detail)


def resolve_side(state: LineState) -> None:
    """Fill the desk's side. On a line that names both legs of a basis swap, also say which index comes first."""
    verbs = state.take(Role.VERB)
    sides = [_Side(verb, _desks_side(state, verb), _leg_after(state, verb)) for verb in verbs]
    _check_loose_words(state, verbs, [each.leg for each in sides])
    if not sides:
        return
    # In "cust pays, need your offer", the offer only repeats the side.
    on_a_rate = {{"pay": "buy", "receive": "sell"}.get(each.side) for each in sides if not each.leg}
    sides = [each for each in sides if each.verb.detail != _QUOTER or each.side not in on_a_rate]
    floating = [each for each in sides if each.leg and (sides[1:] or each.leg.role is Role.FLOATING)]
    is_basis = len(floating) == 2 and len(state.waiting(Role.INDEX)) == 2
    if is_basis:
        first = next((each for each in sides if each.leg and each.leg.detail), sides[0])
        floating.remove(first)
        sides.sort(key=lambda each: each != first)
        if first.leg and first.leg.role is Role.INDEX:
            state.first_index = first.leg
    results = [_OTHER_SIDE[each.side] if each in floating else each.side for each in sides]
    repeats = len(sides) == 2 and not floating and sides[0].verb.value == sides[1].verb.value
    if len(set(results)) > 1 or sides[2:] or repeats:
        raise repeated("side", sides[0].verb.word, sides[-1].verb.word, ())
    state.fill("side", results[0], sides[0].verb.word, certain=bool(floating))
    if floating and len(sides) == 1:
        does = f"The desk {sides[0].side}s the floating rate, and so {results[0]}s the fixed."
        state.notes["side"] = f"{state.notes.get('side', '')} {does}".strip()


def side_of_named_leg(state: LineState, indexes: list[Token]) -> list[Token]:
    """Read a side that names one leg of a basis swap again, as in `ff vs sofr 2y, I pay sofr`.

    The side becomes that of the first index. Return the indexes without the one that is repeated.
    """
    fields, verbs = state.fields, [each for each in state.tokens if each.role is Role.VERB]
    leg = _leg_after(state, verbs[0]) if len(verbs) == 1 else None
    if not leg or leg not in indexes or leg.detail or fields["side"] not in ("pay", "receive"):
        return indexes
    others = [each for each in indexes if each != leg]
    pair = [*(fields[name] for name in ("index", "other_index") if name in fields), *(each.value for each in others)]
    if len(pair) != 2 or pair.count(leg.value) != 1:
        return indexes
    if leg.value == pair[1]:
        does, fields["side"] = fields["side"], _OTHER_SIDE[fields["side"]]
        turned = f"The desk {does}s {pair[1]}, and so {fields['side']}s {pair[0]}."
        state.notes["side"] = f"{state.notes.get('side', '')} {turned}".strip()
    return others


def side_on_a_rate(state: LineState) -> None:
    """Turn a buyer into the payer of the fixed rate, if the line's word is one that the market uses of a rate."""
    word, side = state.sources.get("side"), state.fields.get("side", "")
    verb = next((each for each in state.tokens if each.word == word and each.role is Role.VERB), None)
    if not verb or side not in ("buy", "sell"):
        return
    is_fra = state.sources.get("type") is not None and state.sources["type"].bare.strip("0123456789") in ("fra", "x")
    if verb.detail in (_CRY, _AGGRESSOR, _QUOTER) or is_fra:
        state.fields["side"] = "pay" if side == "buy" else "receive"
        meaning = "To buy a rate is to pay fixed." if side == "buy" else "To sell a rate is to receive fixed."
        state.notes["side"] = f"{state.notes.get('side', '')} {meaning}".strip()


def _leg_after(state: LineState, verb: Token) -> Token | None:
    after = state.beside(verb, 1)
    while after and after.role in (Role.CHAT, Role.FREQUENCY):
        after = state.beside(after, 1)
    return after if after and after.role in (Role.INDEX, Role.FLOATING) else None


def _subject_of(state: LineState, verb: Token) -> tuple[Token | None, list[Token]]:
    """Return the nearest party before a verb that is not another word's object, and the phrases between the two."""
    earlier = state.tokens[: state.tokens.index(verb)]
    for at in reversed(range(len(earlier))):
        token = earlier[at]
        if token.role in (Role.SUBJECT, Role.NAME) and not _is_an_object(state, token):
            return token, earlier[at + 1 :]
    return None, earlier


def _is_an_object(state: LineState, party: Token) -> bool:
    """Return whether a party follows a word such as with, or a verb, as in "sold to a client" or "pay them"."""
    before = state.beside(party, -1)
    while before and before.word.bare in ("a", "an", "the", "my", "our"):
        before = state.beside(before, -1)
    if party.value == _DESK or not before:
        return False
    if state.role_beside(party, 1) is Role.VERB and state.tokens[state.tokens.index(party) + 1].detail == _THIRD:
        return False
    return before.word.bare in _OBJECT_OF or before.role is Role.VERB


def _desks_side(state: LineState, verb: Token) -> str:
    """Return the desk's side, given a verb and its subject. Refuse a verb whose subject could be either party."""
    subject, between = _subject_of(state, verb)
    does, form = verb.value, verb.detail
    if form == _LABEL:
        return _side_by_label(state, verb)
    if form == _OF_A_DEBT:
        state.ask("side", f"{quoted(verb.word.text)} is read as said of a debt, so its borrower {does}s fixed")
    if verb.word.bare.endswith("-fixed") and subject is None:
        state.ask("side", f"{quoted(verb.word.text)} is read as the desk's side; {_if_theirs(does)}")
    if form == _QUOTER and subject is None and state.text_beside(verb, 1) in ("me", "us"):
        asked = f"{verb.word.bare} {state.text_beside(verb, 1)}"
        state.ask("side", f"{quoted(asked)} is read as a customer's words, so the {verb.word.bare} is the desk's")
    wishes = [each for each in between if each.role is Role.WISH]
    directly = all(each.role in (Role.CHAT, Role.WISH) for each in between)
    is_plain = form == _PLAIN and not wishes and state.text_beside(verb, -1) != "to"
    if form == _QUOTER and (wishes or _is_asked_for(state, verb, subject)):
        if subject and subject.value == _DESK and wishes:
            state.ask(
                "side", f"the {verb.word.bare} is read as the desk's; if it is another's, write cust {verb.word.bare}s"
            )
        subject = None  # a party that wants a bid wants the desk's
    elif subject and subject.role is Role.NAME and (is_plain or (form == _CRY and not directly)):
        return _own_side(state, verb) if form == _CRY else does  # a caution names the other reading
    if subject is None:
        if form in (_THIRD, _AGGRESSOR) or (form != _QUOTER and any(each.value == _THIRD for each in wishes)):
            raise _either(verb, "does not say who deals")
        if wishes and form != _QUOTER:
            state.ask("side", f"the line does not say who wants to {does}, so the desk does; {_if_theirs(does)}")
        return _own_side(state, verb)
    state.certain.add("subject")
    if subject.value == _DESK:
        return does if subject.word.bare.endswith("desk") else _first_person(state, verb, subject)
    if subject.value == _YOU:
        is_asked = any(each.word.bare in _QUESTIONS for each in state.tokens[: state.tokens.index(verb)])
        if form != _QUOTER and not is_asked and not (_speaker(state) and _ends_in_a_question(state)):
            raise _either(
                verb, f"could be the desk's side or the customer's, as {quoted(subject.word.text)} could be either"
            )
        state.notes["side"] = f"{quoted(subject.word.text)} is read as the desk, which is being asked."
        return does
    if is_plain and not directly:
        raise _either(verb, f"could be the desk's side, or that of {quoted(subject.word.text)}")
    if form == _QUOTER and verb.word.bare in ("bid", "offer"):
        other = f"if it is the desk's that is wanted, write my {verb.word.bare}"
        state.ask("side", f"the {verb.word.bare} is read as that of {quoted(subject.word.text)}; {other}")
    return _against(state, subject, does)


def _side_by_label(state: LineState, label: Token) -> str:
    """Return the desk's side, given a label such as "Fixed Rate Payer" and the party that follows it."""
    party = state.beside(label, 1)
    is_desk = bool(party and party.value == _DESK and party.word.bare.endswith("desk"))
    if not party or not (is_desk or party.role is Role.NAME or party.value == _CUSTOMER):
        raise _either(label, "has no party after it")
    state.certain.add("subject")
    return label.value if is_desk else _against(state, party, label.value)


def _is_asked_for(state: LineState, verb: Token, subject: Token | None) -> bool:
    """Return whether a bid or an offer is one that the desk is asked to make, as in "a bid" or "please bid"."""
    if state.text_beside(verb, -1) in ("a", "an", "my", "our", "your", "ur", "for"):
        return True
    if state.text_beside(verb, 1) in ("wanted", "needed"):
        return True
    # A sender who gives a level, as in "3.97 bid", is making the price and not asking for one.
    has_level = any(not each.word.bare.isdigit() for each in state.waiting(Role.NUMBER)) or state.waiting(Role.MID)
    asks = (_ends_in_a_question(state) or any(each.word.bare in _PLEASE for each in state.tokens)) and not has_level
    is_a_noun = verb.word.bare.removesuffix(" side") in ("bid", "offer", "ofr")
    return asks and is_a_noun and subject is not None and subject == _speaker(state)


def _ends_in_a_question(state: LineState) -> bool:
    return state.line.rstrip().endswith("?")


def _against(state: LineState, party: Token, does: str) -> str:
    """Return the desk's side, given what the counterparty does."""
    who = state.fields["counterparty"] if party.role is Role.NAME else "The customer"
    state.is_theirs = True
    state.notes["side"] = f"{who} {does}s, so the desk {_OTHER_SIDE[does]}s."
    return _OTHER_SIDE[does]


def _speaker(state: LineState) -> Token | None:
    """Return the party that opens the line before a colon, as the sender of a pasted message does."""
    first = next(each for each in state.tokens if each.role is not Role.CHAT)
    has_colon = state.line[first.word.start + len(first.word.text.rstrip(":")) :].lstrip().startswith(":")
    return first if has_colon and (first.role is Role.NAME or first.value == _CUSTOMER) else None


def _first_person(state: LineState, verb: Token, subject: Token) -> str:
    """Return the desk's side where the subject is I or we, which in a customer's message is the customer."""
    does, word, speaker = verb.value, quoted(subject.word.text), _speaker(state)
    is_a_request = any(
        each.value == _YOU or (each.value == _DESK and state.text_beside(each, -1) in ("can", "could", "may"))
        for each in state.waiting(Role.SUBJECT)
    )
    # A trader's own note may also open with the customer's name, and then it says we.
    if speaker and (is_a_request or subject.word.bare.startswith("i")):
        state.ask("side", f"{word} is read as the sender of the message; if it is the desk, write desk {does}s")
        return _against(state, speaker, does)
    if is_a_request:
        raise _either(verb, "could be the desk's side, or that of a customer whose message this is")
    is_polite = any(each.role is Role.WISH or each.word.bare in _PLEASE for each in state.tokens)
    if speaker or is_polite or subject.word.bare.startswith("i"):
        state.ask("side", f"{word} is read as the desk; if it is the sender of the message, write cust {does}s")
    state.notes["side"] = f"{word} is read as the desk."
    return does


def _own_side(state: LineState, verb: Token) -> str:
    """Return the side of a verb that has no subject, and so is the desk's."""
    text = quoted(verb.word.text)
    if verb.detail == _CRY:
        state.ask(
            "side", f"{text} is read as the desk's own word; if the customer said it, write cust {verb.word.bare}"
        )
    if verb.detail in (_CRY, _QUOTER):
        state.notes["side"] = f"{text} is read as the desk {verb.value}ing."
    return verb.value


def _if_theirs(does: str) -> str:
    return f"if the customer does, write cust {does}s"


def _either(verb: Token, reason: str) -> ShorthandError:
    """Return the refusal of a side that could be either party's, with a line for each reading."""
    plain = "rec" if verb.value == "receive" else verb.value
    if verb.detail == _AGGRESSOR:
        plain = "lift" if verb.value == "buy" else "hit"
    return ShorthandError(
        verb.word,
        f"{reason}; if the desk does, write we {plain} and no other party, and if the customer does, cust {plain}s",
    )


def _check_loose_words(state: LineState, verbs: list[Token], legs: list[Token | None]) -> None:
    """Refuse the word floating, or a party, that could turn the side round but is not where its meaning is clear."""
    for token in state.take(Role.FLOATING):
        labels_a_leg = {state.role_beside(token, -1), state.role_beside(token, 1)} & {Role.FREQUENCY, Role.INDEX}
        if token not in legs and not labels_a_leg and state.text_beside(token, -1) not in ("vs", "for"):
            raise ShorthandError(
                token.word,
                "cannot be read here. A side is that of the fixed leg; for the floating leg's, write pay float or "
                "rec float",
            )
    if not verbs or "subject" in state.certain:
        return
    for token in state.waiting(Role.SUBJECT):
        if token.value != _CUSTOMER or state.role_beside(token, 1) is Role.NAME or verbs[0].detail == _QUOTER:
            continue
        if not _is_an_object(state, token):
            raise _either(verbs[0], f"could be the desk's side, or that of {quoted(token.word.text)}")
        if state.text_beside(token, -1) == "for" or state.text_beside(token, -2) == "for":
            state.ask("side", f"the desk {verbs[0].value}s; {_if_theirs(verbs[0].value)}")
