"""Read the trades in an FpML file, whatever message wraps them, and work out which party is the desk."""

from collections import ChainMap
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from desk.errors import InputError
from desk.files.formats.markup import Element, ElementError, parsed
from desk.files.fpml.messages import Confirmed, contents_of, is_trade
from desk.files.fpml.options import Legs, cap_in, strategy_in, swap_or_cancellable_in, swaption_in
from desk.files.fpml.payments import IsDesk, as_fees, payments_in
from desk.files.fpml.products import check_all_read, fra_in, sides_of
from desk.files.fpml.surroundings import TRADE_FACTS, check_surroundings, is_status
from desk.files.fpml.values import Document, check_currency, date_in
from desk.files.records.reading import Amendment, BadRow, Choice, Confirmation, LineError, Place, Reading
from desk.files.tables.chosen_options import offer_portfolio
from desk.progress import tracked
from desk.text import figure, listed, quoted
from desk.trades.terms import checked_fees
from desk.trades.trade import Trade

_READERS: dict[str, Callable[[Element, IsDesk, Document], Legs]] = {
    "swap": swap_or_cancellable_in,
    "fra": fra_in,
    "capFloor": cap_in,
    "swaption": swaption_in,
    "strategy": strategy_in,
}
_NOT_IN_FPML = frozenset({"portfolio", "correlation"})  # a trade that is imported again keeps the book's
_SIDES = [f"{role}PartyReference" for role in ("payer", "receiver", "buyer", "seller")]
_BETWEEN_THE_SIDES = ("swapStream", "cancelableProvision", "premium", "capFloorStream", "swaption")
_EFFECTIVE_ON = ("effectiveDate", "amendmentEffectiveDate")
_AGREED_ON = ("agreementDate", "amendmentTradeDate", *_EFFECTIVE_ON)
_NO_ID = ("", "NOT FOUND")
_MOST_NAMED = 8  # trades in one note


@dataclass(frozen=True)
class _Party:
    ids: tuple[str, ...]  # never empty: a party without an id has its name here
    name: str

    def is_one_of(self, names: frozenset[str]) -> bool:
        return any(each.casefold() in names for each in (*self.ids, self.name))


def read_fpml(text: str, reading: Reading) -> None:
    """Add the file's trades to the reading. A trade or a message that cannot be booked becomes a bad row."""
    root = parsed(text, reading.context.progress)
    contents = contents_of(root)
    if not contents.confirmed:
        if contents.refused:
            raise LineError(contents.refused[0].line, str(contents.refused[0]))
        raise InputError(f"it is XML, but has no FpML trade; it starts with {quoted(root.name)}")
    reading.kind, reading.column_word, reading.lacks = "FpML", "element", _NOT_IN_FPML
    reading.bad += [BadRow(Place(reading, each.line), each.field, str(each)) for each in contents.refused]
    reading.pass_over("messages that report no trade", list(dict.fromkeys(contents.passed_over)))
    portfolio, by_ids = offer_portfolio(reading), dict[Element, dict[str, Element]]()
    notes: dict[str, list[str]] = {}
    for each in tracked(contents.confirmed, len(contents.confirmed), reading.context.progress, "Checking trades", 20):
        trade, message = each.trade, _message_of(each.trade)
        if message not in by_ids:
            by_ids[message] = _by_id(message)
        # Trades that were put into one file may each use the same ids.
        document = Document(ChainMap(_by_id(trade), by_ids[message]), reading.context.setup, list(each.notes))
        name = next((found.text for found in trade.walk() if found.name == "tradeId"), "")
        try:
            if each.clearing and _is_the_other_side(each, document, reading):
                notes.setdefault("cleared trades passed over, because the desk is not a party", []).append(name)
            elif legs := _trades(each, document, portfolio, reading):
                reading.records += [(Place(reading, trade.line), leg) for leg in legs]
                booked = legs[0].package or legs[0].id
                for topic, detail in dict.fromkeys(document.notes):
                    notes.setdefault(topic, []).append(f"{booked} ({detail})" if detail else booked)
        except InputError as error:
            line, element = (error.line, error.field) if isinstance(error, ElementError) else (trade.line, "")
            name = _desks_id(trade, document, reading) or name
            reason = f"trade {quoted(name)}: {error}" if name else str(error)
            reading.bad.append(BadRow(Place(reading, line), element, reason))
    reading.notes += [f"{topic}: {listed(cases, _MOST_NAMED)}" for topic, cases in notes.items()]


def _desks_id(trade: Element, document: Document, reading: Reading) -> str:
    """Return the id that the desk gave a trade, or an empty string if it has none or the desk is not known."""
    with suppress(InputError):
        identifiers = trade.need("tradeHeader").all("partyTradeIdentifier")
        issuers = [(_party(each, document), holder) for holder in identifiers for each in holder.all("partyReference")]
        desk = _desk(list(dict.fromkeys(party for party, _ in issuers)), reading)
        return next((each.text for each in _own_ids([holder for party, holder in issuers if party == desk])), "")
    return ""


def _message_of(trade: Element) -> Element:
    """Return the nearest ancestor of a trade that lists parties."""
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


def _named_by_option(parties: list[_Party], reading: Reading) -> list[_Party]:
    given = frozenset(name.strip().casefold() for name in reading.context.options.party)
    return [each for each in parties if each.is_one_of(given)]


def _desk(parties: list[_Party], reading: Reading) -> _Party | None:
    """Return the party that the `party` option names, or else the one that the book remembers as the desk.

    Return None unless exactly one party fits.
    """
    found = _named_by_option(parties, reading) or [each for each in parties if each.is_one_of(reading.context.parties)]
    return found[0] if len(found) == 1 else None


def _offer_party_choice(parties: list[_Party], desk: _Party | None, reading: Reading) -> None:
    """Record the choice of which party is the desk: a question if it is unknown, and remembered if the user gave it."""
    choices = {each.ids[0]: each.name for each in sorted(parties, key=lambda each: each.name)}
    question = "nothing says whether the desk is {!r} or {!r}".format(*(each.name for each in parties))
    if not any((each.option, each.choices) == ("party", choices) for each in reading.choices):
        reading.choices.append(Choice("party", desk.ids[0] if desk else "", choices, "" if desk else question))
    if desk and _named_by_option(parties, reading):
        known = {name.casefold(): each is desk or None for each in parties for name in each.ids}
        reading.memory.setdefault("party", {}).update(known)


def _product_of(trade: Element) -> Element:
    products = [each for each in trade.children if each.name not in TRADE_FACTS and not is_status(each)]
    if not products:
        raise trade.refusal("it has no product")
    product = next((each for each in products if each.name in _READERS), products[0])
    for each in products:
        if each is not product:
            raise each.refusal(f"the term ({each.name}) beside its {product.name} cannot be priced")
    return product


def _parties_of(trade: Element, document: Document) -> list[_Party]:
    return [_party(each, document) for each in sides_of(_product_of(trade))]


def _is_the_other_side(cleared: Confirmed, document: Document, reading: Reading) -> bool:
    """Return whether this is the trade between the clearing house and the desk's original counterparty."""
    assert cleared.clearing
    trades = {each: _parties_of(each, document) for each in cleared.clearing.walk() if is_trade(each)}
    parties = list(dict.fromkeys(party for sides in trades.values() for party in sides))
    if not (desk := _desk(parties, reading)) or desk in trades[cleared.trade]:
        return False
    if not any(desk in sides and trade.parent and trade.parent.name == "cleared" for trade, sides in trades.items()):
        raise cleared.trade.refusal("it is the other side's cleared trade, and the message does not give the desk's")
    return True


def _own_ids(identifiers: list[Element]) -> list[Element]:
    """Return the ids of the trade itself, and not those of a block or an earlier trade that it points to."""
    holders = (holder for each in identifiers for holder in (each, *each.all("versionedTradeId")))
    return [found for holder in holders for found in holder.all("tradeId")]


def _trades(confirmed: Confirmed, document: Document, portfolio: str, reading: Reading) -> list[Trade]:
    """Return the trade from the desk's side, or its legs if it is a package. Return none while the desk is unknown.

    A package takes the trade's id, and its first leg takes any fees.
    """
    trade = confirmed.trade
    header = trade.need("tradeHeader")
    check_currency(product := _product_of(trade))
    facts = [each for each in trade.children if each is not product and each.name != "otherPartyPayment"]
    document.notes.extend(check_surroundings(trade, facts))
    parties = _parties_of(trade, document)
    if parties[0] == parties[1]:
        raise product.refusal("one party is on both sides")
    desk = _desk(parties, reading)
    own, other = parties if desk != parties[1] else reversed(parties)

    def is_desk(reference: Element) -> bool:
        return _party(reference, document) == own

    legs, fees = _READERS[product.name](product, is_desk, document)
    fees = as_fees(dict(fees), payments_in(trade.all("otherPartyPayment"), is_desk, document))
    check_all_read(product, *trade.all("otherPartyPayment"))
    for each in product.walk():
        is_side = each.name in _SIDES and each.parent and each.parent.name in _BETWEEN_THE_SIDES
        if is_side and _party(each, document) not in parties:
            raise each.refusal("a third party to the trade cannot be booked")
    identifiers = header.all("partyTradeIdentifier")
    ours = [each for each in identifiers if any(map(is_desk, each.all("partyReference")))]
    if not (ids := _own_ids([*ours, *identifiers])):
        raise header.refusal("the trade has no id")
    name, facts_of_all = ids[0].text, (date_in(header.need("tradeDate")), portfolio, other.name)
    booked = [Trade(name, legs[0], *facts_of_all, fees=fees)]
    amendment = _amendment(confirmed, booked[0], is_desk, document)
    if legs[1:]:
        booked = [
            Trade(f"{name}-{at}", terms, *facts_of_all, fees=fees if at == 1 else (), package=name)
            for at, terms in enumerate(legs, start=1)
        ]
    # Ask which party is the desk last, so that nobody is asked about a trade that would be refused anyway.
    _offer_party_choice(parties, desk, reading)
    if not desk:
        return []
    issuer = ids[0].parent.value("issuer") if ids[0].parent else ""
    cleared_from = _cleared_from(confirmed, document) - {name}
    for leg in booked:
        earlier = frozenset(each + leg.id.removeprefix(name) for each in cleared_from)
        reading.confirmations[leg.id] = Confirmation(issuer, own.name, earlier)
        if amendment:
            reading.amendments.append(amendment._replace(trade=leg, fees=amendment.fees if leg is booked[0] else ()))
    return booked


def _cleared_from(confirmed: Confirmed, document: Document) -> frozenset[str]:
    """Return the ids that a cleared trade may have had before it was cleared."""
    if confirmed.kind != "clearingConfirmed":
        return frozenset()
    submitted = confirmed.clearing.all("submitted") if confirmed.clearing else []
    if submitted:
        document.note("cleared trades, which are booked in place of the submitted ones")
    holders = (confirmed.trade.need("tradeHeader"), *submitted)
    return frozenset(each.text for holder in holders for each in holder.walk() if each.name == "tradeId")


def _amendment(confirmed: Confirmed, booked: Trade, is_desk: IsDesk, document: Document) -> Amendment | None:
    """Return the amendment that a message reports, with its fees, or None if it reports none."""
    if not (event := confirmed.amendment):
        # A corrected confirmation replaces the first one, as an amendment on the trade date would.
        dealt = booked.trade_date
        return Amendment(booked, dealt, (), is_correction=False) if confirmed.is_correction and dealt else None
    before = [each for each in event.children if each.name in ("oldTradeIdentifier", "oldTrade", "originalTrade")]
    old_ids = [each.text for holder in before for each in holder.walk() if each.name == "tradeId"]
    if old_ids and booked.id not in old_ids:
        raise before[0].refusal(
            f"it replaces trade {quoted(old_ids[0])} under a new id, which an import cannot do; amend that trade"
        )
    stated = next(filter(None, map(event.find, _AGREED_ON)), None)
    agreed = date_in(stated or confirmed.trade.need("tradeHeader/tradeDate"))
    if (effective := next(filter(None, map(event.find, _EFFECTIVE_ON)), None)) and date_in(effective) > agreed:
        document.note("amendments that are booked at once, though they take effect later", f"on {date_in(effective)}")
    fees = as_fees(payments_in(event.all("payment"), is_desk, document))
    check_all_read(*event.all("payment"))
    for date, amount in fees:
        way = "to" if amount > 0 else "from"
        document.note("fees booked for amendments", f"${figure(abs(amount))} {way} the desk on {date}")
    return Amendment(booked, agreed, checked_fees(fees), confirmed.is_correction)
