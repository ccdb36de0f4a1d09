"""What a line of shorthand asks for: its legs, the level that it is quoted by, and what was said of side and size."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TypeVar

from desk.risk.levels import Level
from desk.trades.options import Swaption
from desk.trades.terms import LONG, Terms
from desk.trades.trade import Trade
from desk.workflows.entry.typed_terms import Draft

# In each pair, the first side gains as the level rises.
ON_A_RATE, ON_A_PRICE = ("pay", "receive"), ("buy", "sell")


def side_of(terms: Terms) -> str:
    """Return the desk's side of a deal. That of a swaption is buy or sell, and not its holder's side of the swap."""
    return ON_A_PRICE[terms.position != LONG] if isinstance(terms, Swaption) else terms.side


class Kind(StrEnum):
    OUTRIGHT = "outright"
    SWITCH = "switch"
    FLY = "fly"
    CONDOR = "condor"
    SPREADOVER = "spreadover"
    INVOICE = "invoice spread"
    PACK = "pack"  # or a bundle
    CALENDAR = "calendar spread"  # of futures or of packs, with two legs or three
    OPTIONS = "options"  # a strategy, such as a straddle
    LIST = "list"
    UNWIND = "unwind"


@dataclass(frozen=True)
class Unwinding:
    """What an unwind takes out of the book."""

    id: str  # of the trade or the package
    trades: tuple[Trade, ...]  # for each leg of the request, the trade that it ends or offsets, as it was when read
    share: float = 1.0  # of each trade's size
    of_package: bool = False
    ids: tuple[str, ...] = ()  # of each trade or package, if the line names several; `id` then lists them in words


@dataclass(frozen=True)
class Request:
    """A line of shorthand that has been read, and is neither priced nor booked.

    If it has a `level`, then `legs` and `level.legs` are in the same order. The legs of an unwind are the opposites of
    the trades that it takes out.
    """

    kind: Kind
    name: str  # as a trader says it, such as 2s10s
    legs: tuple[Draft, ...]
    level: Level | None = None
    side: str = ""  # the desk's side of the level; without `sided`, the one that was assumed
    sized: bool = True  # if not, the legs have a stand-in size, and it cannot be booked
    sided: bool = True
    dealt: float | None = None  # the level that was typed, in the level's unit; with None it is at mid
    movers: tuple[int, ...] = (0,)  # the legs whose rate or price a dealt level sets; the others stay at mid
    notes: tuple[str, ...] = ()  # sentences for the read-back, on how the line was read
    cautions: tuple[str, ...] = ()  # other ways in which it could be meant
    questions: tuple[str, ...] = ()  # the cautions that a person must confirm
    unwinding: Unwinding | None = None

    @property
    def sides(self) -> tuple[str, str]:
        """The two sides on which it can be dealt."""
        return ON_A_PRICE if self.side in ON_A_PRICE else ON_A_RATE

    @property
    def side_sign(self) -> int:
        """1 if the desk pays or buys, and -1 if it receives or sells."""
        return 1 if self.side == self.sides[0] else -1

    def remarked(self, note: str = "", question: str = "") -> "Request":
        """Return the request with a first note, or a first question. A single deal is read back from its leg."""
        notes, asked = (note,) if note else (), (question,) if question else ()

        def added(to: _Remarked) -> _Remarked:
            return replace(
                to, notes=(*notes, *to.notes), cautions=(*asked, *to.cautions), questions=(*asked, *to.questions)
            )

        request: Request = added(self)
        return replace(request, legs=(added(self.legs[0]),)) if self.kind is Kind.OUTRIGHT else request


_Remarked = TypeVar("_Remarked", Request, Draft)
