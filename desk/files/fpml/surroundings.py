"""Check the elements around a product: those of its trade, of the trade's header, and of the message.

Each is known to be harmless, is named in a note, or says that the trade is not live, in which case the trade is
refused.
"""

import re
from collections.abc import Iterable, Iterator

from desk.files.formats.markup import Element
from desk.files.fpml.payments import amount_in_words
from desk.files.fpml.values import Note, is_true, type_of
from desk.text import quoted

# As a word of an element's name or of a status, these say that a trade is not agreed, or has ended.
_ENDED = re.compile(
    r"\b(retract|refus|reject|cancel|exception|disput|alleg|mis ?match|un ?match|withdr[ae]w|terminat|novat|de ?clear"
    r"|declin|void|delet|error|fail|expired|revers|rescind|eror\b|^term$)",
    re.IGNORECASE,
)
_STANDING = re.compile(
    "cleared|amended|accepted|registered|confirmed|matched|affirmed|agreed|approved|verified|executed"
    "|new|newt|modi|modify|corr|live|active|ok|success",
    re.IGNORECASE,
)
_STATUS = re.compile("(?!allocation).*([sS]tatus(Value|Code)?|State)|state|action(Type)?")
_DECISIVE = ("status", "clearingStatusValue")  # these must say that the trade is live; others must not deny it
_NOT_BOOKED = "amounts that are not booked"
_NEW_TRADE = re.compile("(new_?)?trade|clearing|backload.*", re.IGNORECASE)

# Who the parties are. Nothing inside these is about the trade.
_PARTIES = ("party", "account", "onBehalfOf", "Signature")
# These identify, route or report a trade, and change no payment.
_HARMLESS = frozenset(
    (
        *("header", "validation", "isCorrection", "correlationId", "parentCorrelationId", "sequenceNumber"),
        *("Hdr", "Header", "TrdRegTS", "RptSide", "RegTrdID", "RootPty", "packageHeader", "portfolio"),
        *("portfolioReference", "asOfDate", "asOfTime", "quote", "tradeReferenceInformation", "tradeIdentifier"),
        *("agreementDate", "effectiveDate", "executionDateTime", "amendmentTradeDate", "amendmentEffectiveDate"),
        *("eventIdentifier", "eventId", "oldTradeIdentifier", "updatedDateTime", "statusAppliesTo", "submitted"),
        # Children of a trade.
        *("brokerPartyReference", "calculationAgent", "calculationAgentBusinessCenter", "determiningParty"),
        *("barrierDeterminationAgent", "hedgingParty", "governingLaw", "tradeSide", "approvals", "approval"),
        *("masterAgreement", "masterConfirmation", "brokerConfirmation", "contractualDefinitions"),
        *("contractualMatrix", "creditSupportAgreement", "creditSupportDocument"),
        # Children of a trade's header.
        *("partyTradeIdentifier", "tradeDate", "clearedDate", "universalSwapIdentifier", "creditLimitInformation"),
        *("uniqueTransactionIdentifier", "timestamps", "size", "originatingPackage", "productSummary"),
        *("partyReference", "accountReference", "relatedParty", "relatedBusinessUnit", "relatedPerson", "trader"),
        *("reportingRole", "reportingRegime", "category", "unit", "algorithm", "isAccountingHedge", "intentToAllocate"),
        *("allocationStatus", "intentToClear", "collateralizationType", "collateralPortfolio", "endUserException"),
        *("endUserExceptionReason", "endUserExceptionDeclaration", "offMarketPrice", "largeSizeTrade"),
        *("executionType", "executionVenueType", "verificationMethod", "confirmationMethod", "compressedTrade"),
        *("isSecuritiesFinancing", "otcClassification", "tradingWaiver", "shortSale", "isCommodityHedge"),
        *("pricingContext", "nonStandardTerms", "isDisputed"),
    )
)
# These only hold other elements, which are checked in turn.
_GROUPS = (
    *("tradeHeader", "partyTradeInformation", "tradeInformation", "documentation", "collateral"),
    *("clearingStatusItem", "cleared"),
)
AMENDMENTS = ("amendment", "change")  # the events that give a trade as it is after them
TRADE_FACTS = frozenset((*_HARMLESS, *_GROUPS, "otherPartyPayment", "allocations"))


def speaks_of_an_end(text: str) -> bool:
    """Return whether a name or a status has a word such as cancel, reject or terminate."""
    return bool(_ENDED.search(re.sub("(?<=[a-z])(?=[A-Z])|_", " ", text)))


def is_status(element: Element) -> bool:
    return not element.children and bool(_STATUS.fullmatch(element.name))


def check_surroundings(holder: Element, elements: Iterable[Element]) -> list[Note]:
    """Return the notes that these children of `holder` call for. Raise if one says that the trade is not live."""
    for name, value in holder.attributes.items():
        if _STATUS.fullmatch(name) and not _STANDING.fullmatch(value):
            raise holder.refusal(f"its {name} is {quoted(value)}, so it is not booked")
    notes = []
    for element in elements:
        if element.name not in _PARTIES:
            notes += [note for each in element.walk() for note in _status_notes(each)]
            notes += _unread_notes(element)
    return notes


def _status_notes(element: Element) -> Iterator[Note]:
    """Yield the notes for a status or a flag, and refuse one that contradicts booking the trade as described."""
    name, text = element.name, element.text
    if name == "nonStandardTerms" and text.lower() not in ("false", "0"):
        raise element.refusal("it has terms that affect its price and are not in the message (nonStandardTerms)")
    if name == "terminatingEvent":
        raise element.refusal(f"it has been ended by {quoted(text)} (terminatingEvent), so it is not booked")
    if name == "event" and speaks_of_an_end(type_of(element)):
        raise element.refusal(f"this message has an event of type {quoted(type_of(element))}, so it is not booked")
    if name in ("Amt", "Pmt") and "Amt" in element.attributes:  # a FIXML amount, outside the FpML
        yield _NOT_BOOKED, f"{name} of {quoted(element.attributes['Amt'])}"
    if name == "isDisputed" and is_true(element):
        yield "trades that are marked as disputed", ""
    if is_status(element) and not _STANDING.fullmatch(text):
        if name in _DECISIVE or speaks_of_an_end(text):
            raise element.refusal(f"its {name} is {quoted(text)}, so it is not booked")
        yield "trades booked despite an unknown status", f"{name} {quoted(text)}"


def _unread_notes(element: Element) -> Iterator[Note]:
    """Yield a note for an element that is not read and is not known to be harmless."""
    name, parent = element.name, element.parent.name if element.parent else ""
    if name in _HARMLESS or is_status(element):
        return
    if name in _GROUPS:
        for child in element.children:
            yield from _unread_notes(child)
    elif name in ("payment", "oldTrade", "originalTrade") and parent in AMENDMENTS:
        return  # these are read with the amendment
    elif name in ("originatingEvent", "tradingEvent"):
        if not _NEW_TRADE.fullmatch(event := element.text or element.value("eventType")):
            yield "trades that arose from others, which the import does not end", quoted(event)
    elif name == "independentAmount":
        yield "independent amounts, which are collateral and are not booked", amount_in_words(element)
    elif name == "allocations":
        yield "block trades booked whole, without their allocations", ""
    elif speaks_of_an_end(name) and element.text.lower() not in ("false", "0") and parent != "documentation":
        raise element.refusal(f"it has the element {name}, which may mean that the trade is not live")
    elif amounts := amount_in_words(element):
        yield _NOT_BOOKED, f"{name} of {amounts}"
    else:
        yield "elements passed over", f"{name} {quoted(element.text)}" if element.text else name
