"""The trades in an FpML file, whatever message wraps them, and which of their parties is the desk."""

import re
from collections import ChainMap
from dataclasses import dataclass

from desk.errors import InputError
from desk.files.completing import offer_portfolio
from desk.files.fpml.options import cap_in, swap_or_cancellable_in, swaption_in
from desk.files.fpml.products import check_all_read, check_currency, fra_in, payments_in, sides_of
from desk.files.fpml.values import Document, date_in
from desk.files.markup import Element, ElementError, parsed
from desk.files.reading import BadRow, Choice, Confirmation, Place, Reading
from desk.progress import tracked
from desk.text import quoted
from desk.trades.trade import Trade

# A message of these kinds holds a trade that must not be booked as it stands.
_EVENTS = re.compile(
    "termination|novation|increase|withdrawal|deClear|optionExercise|optionExpiry|terminatingEvent"
    "|.*(Retracted|Refused|Rejected|Cancelled|Exception)"
)
# FIXML's codes for the same, by attribute. Of a status, only 0 is accepted.
_FIX_EVENTS = {
    "TransTyp": {"1": "a cancellation", "3": "a release", "4": "a reversal", "5": "a cancellation"},
    "RptTyp": {"3": "a refusal", "6": "a cancellation", "7": "a broken trade"},
}
_FIX_STATUSES = {"1": "a rejection", "2": "a cancellation"}
_STANDING = ("CLEARED", "AMENDED", "ACCEPTED", "REGISTERED")
# A trade's parts beside its product, none of which changes a payment between its two sides.
_FACTS = (
    *("tradeHeader", "otherPartyPayment", "brokerPartyReference", "calculationAgent", "calculationAgentBusinessCenter"),
    *("determiningParty", "hedgingParty", "collateral", "documentation", "governingLaw", "approvals", "tradeSide"),
)
_READERS = {"swap": swap_or_cancellable_in, "fra": fra_in, "capFloor": cap_in, "swaption": swaption_in}
_SIDES = [f"{role}PartyReference" for role in ("payer", "receiver", "buyer", "seller")]
_BETWEEN_THE_SIDES = ("swapStream", "cancelableProvision", "premium")
_NO_ID = ("", "NOT FOUND")


@dataclass(frozen=True)
class _Party:
    ids: tuple[str, ...]  # never none
    name: str

    def is_one_of(self, names: frozenset[str]) -> bool:
        return any(each.casefold() in names for each in (*self.ids, self.name))


def read_fpml(text: str, reading: Reading) -> None:
    root = parsed(text, reading.context.progress)
    every = list(root.walk())
    trades = [each for each in every if each.name == "trade" and any(c.name == "tradeHeader" for c in each.children)]
    for each in every:
        if what := _event(each):
            raise InputError(f"line {each.line}: this message is about {what}, and confirms no trade as it stands")
    if not trades:
        raise InputError(f"it is XML, but has no FpML trade; it starts with {quoted(root.name)}")
    reading.kind, reading.column_word, reading.lacks = "FpML", "element", frozenset({"portfolio"})
    portfolio, by_ids = offer_portfolio(reading), dict[Element, dict[str, Element]]()
    for trade in tracked(trades, len(trades), reading.context.progress, "Checking trades", 20):
        message = _message_of(trade)
        if message not in by_ids:
            by_ids[message] = _by_id(message)
        try:
            # Trades that were put into one file may each use the same ids.
            document = Document(ChainMap(_by_id(trade), by_ids[message]), reading.context.setup)
            if booked := _trade(trade, document, portfolio, reading):
                reading.records.append((Place(reading, trade.line), booked))
        except InputError as error:
            name = next((f"trade {quoted(each.text)}: " for each in trade.walk() if each.name == "tradeId"), "")
            line, element = (error.line, error.field) if isinstance(error, ElementError) else (trade.line, "")
            reading.bad.append(BadRow(Place(reading, line), element, f"{name}{error}"))


def _event(element: Element) -> str:
    """What it makes its message about, if that is not a trade that stands."""
    if not element.name.startswith("TrdCaptRpt"):
        return element.name if _EVENTS.fullmatch(element.name) else ""
    for name, code in element.attributes.items():
        what = _FIX_EVENTS.get(name, {}).get(code, "")
        if name in ("TrdRptStat", "TrdAckStat") and code != "0":
            what = _FIX_STATUSES.get(code, "a trade that is not plainly accepted")
        if what:
            return f"{what} ({name} {quoted(code)})"
    return ""


def _message_of(trade: Element) -> Element:
    """The nearest element around it that lists parties."""
    around = trade
    while around.parent:
        around = around.parent
        if any(child.name == "party" for child in reversed(around.children)):
            break
    return around


def _by_id(scope: Element) -> dict[str, Element]:
    return {each.attributes["id"]: each for each in scope.walk() if "id" in each.attributes}


def _party(reference: Element, document: Document) -> _Party:
    party = document.target(reference)
    if party.name == "tradeSide":  # as FpML 4 has it, in CME's submissions
        party = document.target(party.find("creditor/party") or party.need("orderer/party"))
    ids, name = [each.text for each in party.all("partyId") if each.text not in _NO_ID], party.value("partyName")
    if not (ids or name):
        raise party.refusal("a party has neither an id nor a name")
    return _Party(tuple(ids or [name]), name or ids[0])


def _named(parties: list[_Party], reading: Reading) -> list[_Party]:
    given = frozenset(name.strip().casefold() for name in reading.context.options.party)
    return [each for each in parties if each.is_one_of(given)]


def _desk(parties: list[_Party], reading: Reading) -> _Party | None:
    """The one that the options name, or else the one that the book knows."""
    found = _named(parties, reading) or [each for each in parties if each.is_one_of(reading.context.parties)]
    return found[0] if len(found) == 1 else None


def _offer(parties: list[_Party], desk: _Party | None, reading: Reading) -> None:
    choices = {each.ids[0]: each.name for each in sorted(parties, key=lambda each: each.name)}
    question = "nothing says whether the desk is {!r} or {!r}".format(*(each.name for each in parties))
    if not any((each.option, each.choices) == ("party", choices) for each in reading.choices):
        reading.choices.append(Choice("party", desk.ids[0] if desk else "", choices, "" if desk else question))
    if desk and _named(parties, reading):
        known = {name.casefold(): each is desk or None for each in parties for name in each.ids}
        reading.memory.setdefault("party", {}).update(known)


def _trade(trade: Element, document: Document, portfolio: str, reading: Reading) -> Trade | None:
    header = trade.need("tradeHeader")
    products = [each for each in trade.children if each.name not in _FACTS]
    if len(products) != 1:
        raise (products or [trade])[-1].refusal("a trade must have one product, and no other terms")
    check_currency(product := products[0])
    if (status := header.find("status")) and status.text.upper() not in _STANDING:
        raise status.refusal(f"its status is {quoted(status.text)}, so it is not booked")
    for each in trade.walk():
        if each.name == "nonStandardTerms" and each.text not in ("false", "0"):
            raise each.refusal("it has terms that affect its price and are not in the message (nonStandardTerms)")
    parties = [_party(each, document) for each in sides_of(product)]
    if parties[0] == parties[1]:
        raise product.refusal("one party is on both sides")
    desk = _desk(parties, reading)
    own, other = parties if desk != parties[1] else reversed(parties)

    def is_desk(reference: Element) -> bool:
        return _party(reference, document) == own

    terms, fees = _READERS[product.name](product, is_desk, document)
    check_all_read(product)
    for each in product.walk():
        is_side = each.name in _SIDES and each.parent and each.parent.name in _BETWEEN_THE_SIDES
        if is_side and _party(each, document) not in parties:
            raise each.refusal("a third party to the trade cannot be booked")
    ours = [each for each in header.all("partyTradeIdentifier") if any(map(is_desk, each.all("partyReference")))]
    ids = [e for each in (*ours, *header.all("partyTradeIdentifier")) for e in each.walk() if e.name == "tradeId"]
    others = payments_in(trade.all("otherPartyPayment"), is_desk, document)
    fees = tuple((date, dict(fees).get(date, 0.0) + others.get(date, 0.0)) for date in sorted(dict(fees) | others))
    dealt = date_in(header.need("tradeDate"))
    booked = Trade(ids[0].text if ids else "", terms, dealt, portfolio, other.name, fees=fees)
    issuer = ids[0].parent.value("issuer") if ids[0].parent else ""
    reading.confirmations[booked.id] = Confirmation(issuer, own.name)
    # Only now, so that nobody is asked about a trade that is refused whichever side they are.
    _offer(parties, desk, reading)
    return booked if desk else None
