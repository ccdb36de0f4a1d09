"""Find the trades that the messages of an FpML file confirm, and refuse by name the messages that confirm none."""

import re
from dataclasses import dataclass, field, replace

from desk.files.formats.markup import Element, ElementError
from desk.files.fpml.surroundings import AMENDMENTS, check_surroundings, is_status, speaks_of_an_end
from desk.files.fpml.values import Note, is_true, type_of
from desk.text import quoted

# FpML 5 names a message by its element, and FpML 4 by the xsi:type of an element named FpML.
_CONFIRMING = frozenset(
    (
        *("dataDocument", "executionNotification", "executionAdvice", "tradeChangeAdvice", "confirmationAgreed"),
        *("clearingConfirmed", "allocationApproved", "nonpublicExecutionReport"),
        *("DataDocument", "TradeConfirmed", "TradeAffirmation", "TradeAffirmed", "TradeMatched", "TradeCreated"),
        *("TradeAmended", "TradeExecution", "TradeExecutionModified", "AllocationCreated", "AmendmentConfirmed"),
    )
)
# These state a trade that has been dealt, and ask for the next step.
_SUBMITTING = frozenset(
    (
        *("requestConfirmation", "requestClearing", "RequestTradeConfirmation", "ModifyTradeConfirmation"),
        *("RequestAmendmentConfirmation", "RequestTradeMatch", "ModifyTradeMatch"),
    )
)
_REPORTING_STATUS = frozenset(
    ("confirmationStatus", "clearingStatus")
)  # these book a trade only if their status says that it is live
_BOOKING = _CONFIRMING | _SUBMITTING | _REPORTING_STATUS
_WITHOUT_NEWS = re.compile(".*Acknowledgement|serviceNotification")
_OTHER_MESSAGES = re.compile("(request|consent|allocation|valuation|position|publicExecution)[A-Z].*|.*Quote.*")

_HOLDERS = (
    *(*AMENDMENTS, "tradePackage", "trades", "portfolio"),
    *("clearing", "cleared", "clearingStatusItem", "assertedEvent", "proposedMatch"),
)
# Trades that a message shows beside the one that it confirms.
_NOT_CONFIRMED = ("submitted", "originalTrade", "oldTrade")
_OF_A_TRADE = ("tradeHeader", "swap", "fra", "capFloor", "swaption", "strategy")
_EVENTS = {
    "termination": "a termination",
    "terminatingEvent": "a termination",
    "novation": "a novation",
    "increase": "an increase",
    "optionExercise": "an option's exercise",
    "optionExpiry": "an option's expiry",
    "optionEvent": "an event in an option's life",
    "deClear": "a withdrawal from clearing",
    "withdrawal": "a withdrawal",
    "allegedEvent": "a trade that the other side alleges",
}
_ADVICE = {
    **dict.fromkeys(("termination", "terminatingEvent"), "record it in the book with terminate"),
    "novation": "record it in the book with novate",
    "increase": "book the added notional as a trade of its own, or amend the trade",
    "optionExercise": "record it in the book with exercise",
}
# FIXML's codes, by attribute: those of a live trade, and the meanings of the others.
_FIX_STATUSES = ("0",), {"1": "a rejection", "2": "a cancellation", "7": "a termination"}
_FIX_CODES: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {
    "TransTyp": (("0", "2"), {"1": "a cancellation", "3": "a release", "4": "a reversal", "5": "a cancellation"}),
    "RptTyp": (
        ("0", "2", "4", "5", "101"),
        {"1": "an alleged trade", "3": "a refusal", "6": "a cancellation", "7": "a broken trade"},
    ),
    "TrdRptStat": _FIX_STATUSES,
    "TrdAckStat": _FIX_STATUSES,
}


@dataclass(frozen=True)
class Confirmed:
    """A trade element, with what the enclosing message and event say about it."""

    trade: Element
    kind: str = ""  # the message's type, such as clearingConfirmed
    message: Element | None = None
    amendment: Element | None = None  # the event, if the trade is given as amended
    clearing: Element | None = None  # the event, if the trade is one of those that a submitted trade became
    notes: tuple[Note, ...] = ()

    @property
    def is_correction(self) -> bool:
        return bool(self.message and is_true(self.message.find("isCorrection")))


@dataclass
class Contents:
    """What the messages of one file hold, in the file's order."""

    confirmed: list[Confirmed] = field(default_factory=list)
    refused: list[ElementError] = field(default_factory=list)  # one for each message that is not booked
    passed_over: list[str] = field(default_factory=list)  # the messages that say nothing new of any trade


def contents_of(root: Element) -> Contents:
    """Sort a file's messages into the trades that they confirm, and the reasons why others confirm none."""
    scanner = _Scanner(root)
    if root not in scanner.relevant:
        return Contents()
    scanner.scan(root, Confirmed(root))
    standing = [each for each in scanner.contents.confirmed if each.trade not in scanner.withdrawn]
    return replace(scanner.contents, confirmed=standing)


def is_trade(element: Element) -> bool:
    """Return whether the element is a trade with its terms, rather than a reference to one."""
    return element.name == "trade" and any(child.name in _OF_A_TRADE for child in element.children)


def _kind_of(element: Element) -> str:
    """Return the element's message type, or an empty string if it is not a message."""
    if element.name == "FpML":
        return type_of(element)
    if not element.children:
        return ""
    has_header = any(
        child.name == "header" and any(each.name == "messageId" for each in child.children)
        for child in element.children
    )
    known = element.name in _BOOKING or _WITHOUT_NEWS.fullmatch(element.name)
    return element.name if known or has_header or "fpmlVersion" in element.attributes else ""


class _Scanner:
    """Walk a file's messages in order, collecting the confirmed trades and the refusals."""

    def __init__(self, root: Element) -> None:
        self.contents = Contents()
        self.relevant: set[Element] = set()  # every trade and message, and the elements around them
        self._by_key: dict[tuple[str, str], list[Element]] = {}  # the trades so far, by trade or correlation id
        self.withdrawn: set[Element] = set()
        for each in root.walk():
            around = each if is_trade(each) or _kind_of(each) or each.name.startswith("TrdCaptRpt") else None
            while around and around not in self.relevant:
                self.relevant.add(around)
                around = around.parent

    def scan(self, element: Element, around: Confirmed) -> None:
        """Collect the trades in an element, given what the elements around it say."""
        if is_trade(element):
            self.contents.confirmed.append(replace(around, trade=element))
            event = around.message.all("correlationId") if around.message else []
            for key in _keys_in(element.find("tradeHeader") or element) | {(each.name, each.text) for each in event}:
                self._by_key.setdefault(key, []).append(element)
            return
        kind = _kind_of(element)
        if _WITHOUT_NEWS.fullmatch(kind):
            self.contents.passed_over.append(kind)
            return
        inside = [each for each in element.children if each in self.relevant and each.name not in _NOT_CONFIRMED]
        try:
            around = self._entered(element, kind, around, inside)
        except ElementError as error:
            self._refuse(element, error)
            return
        # A match shows the same trade as each side has it, and the sender's own account is enough.
        has_own = any(each.name in ("trade", "assertedEvent") for each in inside)
        for each in inside:
            if not (has_own and each.name == "proposedMatch"):
                self.scan(each, around)

    def _entered(self, element: Element, kind: str, around: Confirmed, inside: list[Element]) -> Confirmed:
        """Add what this element says to what is known of the trades inside it, or refuse it."""
        notes = list(around.notes)
        _check_fix_codes(element)
        if kind in _BOOKING:
            around = replace(around, kind=kind, message=element)
            if kind in _SUBMITTING:
                notes.append(("trades that are submitted, and not yet confirmed or cleared", kind))
        elif not (around.message and element.name in _HOLDERS):
            notes += _wrapper_notes(element, kind, around, inside)
        for each in element.children:
            if each.name in _EVENTS and each not in inside and not is_status(each):
                raise _not_confirming(each, each.name)
        if element.name in AMENDMENTS:
            around = replace(around, amendment=element)
        if element.name == "clearing":
            around = replace(around, clearing=element)
        others = [each for each in element.children if each not in self.relevant]
        notes += check_surroundings(element, others)
        if kind in _REPORTING_STATUS and not any(map(is_status, element.walk())):
            raise element.refusal(f"this {kind} message gives no status, so it confirms no trade")
        if not inside and (kind or around.message):
            what = "the cleared trade" if element.name == "clearing" else "a trade"
            raise element.refusal(f"this {kind or around.kind} message does not give the terms of {what}")
        return replace(around, notes=tuple(notes))

    def _refuse(self, element: Element, error: ElementError) -> None:
        """Refuse a message, and with it any earlier message of the file about the same trade or event."""
        self.contents.refused.append(error)
        reason = f"a later message, on line {element.line}, is about this trade and does not confirm it"
        for trade in (each for key in sorted(_keys_in(element)) for each in self._by_key.pop(key, ())):
            if trade not in self.withdrawn:
                self.withdrawn.add(trade)
                self.contents.refused.append(trade.refusal(reason))


def _keys_in(element: Element) -> set[tuple[str, str]]:
    """Return the ids by which a message points to a trade: its trade ids, or failing those its correlation ids."""
    found = {(each.name, each.text) for each in element.walk() if each.name in ("tradeId", "correlationId")}
    return {key for key in found if key[0] == "tradeId"} or found


def _wrapper_notes(element: Element, kind: str, around: Confirmed, inside: list[Element]) -> list[Note]:
    """Return the notes for an element that only wraps messages or lists trades. Refuse any other unknown element."""
    name = kind or element.name
    is_batch = bool(inside) and all(map(_kind_of, inside))
    if around.message or (kind and not is_batch) or name in _EVENTS or speaks_of_an_end(name):
        raise _not_confirming(element, name)
    if _OTHER_MESSAGES.fullmatch(name):
        raise _not_confirming(element, name)
    is_usual = name in (
        "FpML",
        "FIXML",
        "Batch",
        "TrdCaptRpt",
        "TrdCaptRptAck",
        "Instrmt",
        "SecXML",
        "Envelope",
        "Body",
    )
    return [] if is_usual else [("trades read from inside an element that is not FpML's", name)]


def _not_confirming(element: Element, name: str) -> ElementError:
    """Return the refusal of a message that confirms no trade, with advice where there is some."""
    what, advice = f"{_EVENTS[name]} ({name})" if name in _EVENTS else name, _ADVICE.get(name)
    reason = next((each.text for each in element.walk() if each.name == "description" and each.text), "")
    told = f" (it gives the reason {quoted(reason)})" if reason else ""
    return element.refusal(
        f"this message is about {what}, and confirms no trade as it stands{told}" + (f"; {advice}" if advice else "")
    )


def _check_fix_codes(element: Element) -> None:
    """Refuse a FIXML trade capture report whose codes say that the trade is not live."""
    if not element.name.startswith("TrdCaptRpt"):
        return
    for name, code in element.attributes.items():
        standing, meanings = _FIX_CODES.get(name, ((code,), {}))
        if code not in standing:
            what = meanings.get(code, "a trade that is not plainly accepted")
            raise _not_confirming(element, f"{what} ({name} {quoted(code)})")
