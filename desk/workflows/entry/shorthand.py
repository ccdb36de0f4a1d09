"""Parse one line of a trader's shorthand, such as `rec 200m 5y 3.39 ABC`, into the fields of the ticket."""

from collections.abc import Collection, Mapping

from desk.errors import InputError
from desk.files.records.term_cells import FACTS
from desk.market.market import Market
from desk.text import quoted
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.terms import LONG
from desk.workflows.entry.grammar.amortisation import (
    ask_about_a_loans_rate,
    check_direction,
    repay_yearly,
    resolve_amortisation,
)
from desk.workflows.entry.grammar.idioms import resolve_basis_spread, resolve_clearing_house, resolve_lag
from desk.workflows.entry.grammar.indexes import resolve_indexes
from desk.workflows.entry.grammar.legs import resolve_legs
from desk.workflows.entry.grammar.listed import resolve_future, resolve_treasury
from desk.workflows.entry.grammar.options.index_limits import resolve_index_limits
from desk.workflows.entry.grammar.options.mid_curves import resolve_mid_curve
from desk.workflows.entry.grammar.options.strategies import TypedStrategy, name_strategy, take_bare_bp, with_strikes
from desk.workflows.entry.grammar.options.strikes import (
    resolve_collar,
    resolve_premium,
    resolve_signed_strike,
    resolve_solved_strike,
    resolve_steps,
)
from desk.workflows.entry.grammar.prices import place_numbers, resolve_mid
from desk.workflows.entry.grammar.rules import Role
from desk.workflows.entry.grammar.scanner import Scanner
from desk.workflows.entry.grammar.sides import resolve_side, side_on_a_rate
from desk.workflows.entry.grammar.sizes import place_millions, size_in_contracts, thousands_as_dv01
from desk.workflows.entry.grammar.timing import resolve_timing
from desk.workflows.entry.shorthand_dates import other_dates
from desk.workflows.entry.shorthand_readings import Caution, Line, other_readings
from desk.workflows.entry.shorthand_refusals import check_collar, misplaced, no_such_side
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_terms import columns_of, usual_index

# The Help menu and the manual show these lines, each with its explanation.
EXAMPLES = {
    "rec 200m 5y 3.39 ABC": "Receive 3.39% for five years from spot, with ABC",
    "pay 50mm 2y5y sofr": "Five years, starting in two. Without a rate, it is quoted at par",
    "cust pays 100 mio 10s mid+0.25": "The customer pays, so the desk receives, a quarter of a bp over par",
    "pay 100m Z6 5y s/q": "From December's IMM date; semi-annual against quarterly. Also 15feb36, 2y fwd and today",
    "pay 100m Z6 10y mac": "A market-agreed-coupon swap, with the upfront payment that makes it fair",
    "pay 1bn sep fomc": "Fed funds, from the Fed's decision in September to its next",
    "rec 25m 10y amort 25y 1m term sofr+250": "A loan's hedge, with a balloon at ten years",
    "buy 25m 10y note": "The benchmark Treasury, at the grid's price. Also CT10",
    "pay 50k 2s10s": "A switch: pay 10y and receive 2y, each $50,000 a bp. Also 2s5s10s, and steepener",
    "pay 100m 10y spreadover": "A swap against its Treasury. Also pay 1000 TYZ6 invoice, and buy 100 reds",
    "pay 100m 5y vs rec 50m 10y": "A list, which is booked as one. unwind T3 ends a trade or a package",
    "fra 3x6 100m": "An FRA from three months to six. Once LIBOR has ended, a SOFR swap of that one period",
    "sell 25 EDZ03": "At the grid's price, unless another follows",
    "sell 100 ZNZ26": "A Treasury future, valued as its cheapest bond. N1SZ26 is a swap future",
    "rec 50k/bp 10y T+45": "Sized by its DV01, at the Treasury yield plus 45 bp",
    "pay 100m imm 2y par +25bp": "From the next IMM date, at par, against the index plus 25 bp",
    "rec 80m 7y 4.1 amort": "Straight-line to zero; also mortgage, zero and eom",
    "rec 100m 5y ff/sofr 2bp": "A basis swap: receive Fed funds plus 2 bp, and pay SOFR",
    "buy 10m bond 4.5 2036-05-15 @99-07": "Also bill and frn. @4.6% is a yield, or a bill's discount rate",
    "buy 100m 5y cap 4.5": "Also floor, and collar 5 3. At the fair premium, unless premium=1.2m or 85vol follows",
    "sell 50m 1y5y payer atm": "A swaption, at the money. Also receiver; add bermudan, or cash",
    "buy 100m 1y10y straddle 520c": "At a premium of 520 bp. Also strangle 100 wide, and payer spread 4.5 5",
    "buy 25m 5y zero cost collar cap 5": "The floor's strike is solved for. Also solve strike, with any premium",
    "buy 100m 1y1y5y payer atm+50": "A mid-curve, struck 50 bp over its forward rate",
    "rec 25m 5y floor 0": "A swap whose index is floored. Also floored, and capped at 6",
    "pay 100m 10nc2 4.3 long": "The desk may cancel it from two years on; with short, the counterparty may",
    "buy 100 SR3H27 call 96.25 @0.2": "A futures option, with its strike and its price. TBH27 is a bill future",
    "buy 10m put 99 4.5 2036-05-15 expiry=3m": "A bond option: its strike, then its coupon, if it is not a bill",
    "rec 100m 5y cms10y -40bp": "The ten-year swap rate against the index. Also cmt10y; arrears; and euribor/sofr",
    "#Flow": "The portfolio",
    '"Par Bank"': "A name in quotes is taken as it is. Otherwise its start is enough",
    "lookback=5": "Any other term, by its column in a trades file",
}


class Shorthand:
    """A parsed line of shorthand.

    Words may come in almost any order. `Scanner` finds the line's phrases, and each that has one meaning fills its
    field at once. The others are placed afterwards, when the product is known. `fields` then holds the ticket's texts,
    keyed by the columns of a trades file. A line that cannot be read raises an InputError, which is a ShorthandError if
    one word is at fault.
    """

    def __init__(
        self,
        line: str,
        market: Market,
        names: Mapping[str, Collection[str]],
        kind: str = "swap",
        index: str = "",
        *,
        strategies: bool = False,
    ) -> None:
        """Parse `line`.

        `names` holds the book's known names under "counterparty" and "portfolio". `kind` and `index` are the product
        and the floating index to assume if the line names none. A package of options is refused unless `strategies` is
        set. Then `fields` has what its legs share, and `strategy` has the rest.
        """
        scanner = Scanner(line, market, names)
        for refusal in scanner.refusals():
            raise refusal
        state = self._state = scanner.state
        self.fields, self.sources = state.fields, state.sources  # `sources` has the word that filled each field
        if not strategies and (named := state.waiting(Role.STRATEGY, Role.RATIO)):
            raise ShorthandError(
                named[0].word,
                "is a package of options, and only a single deal will do here; quote it by itself in the Ticket tab",
            )
        self.strategy: TypedStrategy | None = None
        self._resolve(kind, index)
        whole = Line([token.word for token in state.tokens], self.fields, state.sources, market, state.certain)
        # Each caution names another way in which the line could be meant.
        self.cautions = [*state.cautions, *other_readings(whole), *other_dates(whole)]

    @property
    def said(self) -> dict[str, str]:
        """The fields that the line's own words gave, without a product or an index that was only assumed."""
        return {field: text for field, text in self.fields.items() if field in self.sources}

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences for the read-back, which say what was assumed."""
        return tuple(self._state.notes.values())

    @property
    def side_note(self) -> str:
        """The one of `notes` that says whose side the line gave, or an empty string."""
        return self._state.notes.get("side", "")

    @property
    def other_party(self) -> str:
        """The counterparty as a sentence's subject, if the line gave its side and not the desk's, or else empty."""
        return self.fields.get("counterparty", "The customer") if self._state.is_theirs else ""

    def blame(self, error: InputError) -> InputError:
        """Return the error as one that points at the word that filled its field, or unchanged if no word did."""
        word = self.sources.get(error.field)
        return ShorthandError(word, f"is refused: {error}") if word else error

    def _resolve(self, usual: str, index: str) -> None:
        """Decide the product, place the phrases that were kept for later, and refuse any field that it lacks."""
        state, fields = self._state, self.fields
        kind = self._resolve_product(usual, index)
        resolve_clearing_house(state)
        resolve_lag(state, kind)
        yearly = resolve_amortisation(state)
        resolve_index_limits(state)
        resolve_mid_curve(state, kind)
        resolve_timing(state, kind)
        if self.strategy:
            self.strategy = with_strikes(state, self.strategy)
        resolve_collar(state, kind)
        place_numbers(state, kind)
        place_millions(state, kind)
        size_in_contracts(state, kind)
        thousands_as_dv01(state, kind)
        resolve_mid(state, kind)
        resolve_solved_strike(state, kind)
        ask_about_a_loans_rate(state)
        check_direction(state)
        if yearly:
            repay_yearly(state, yearly)
        if fields.get("side") and fields["side"].lower() not in PRODUCTS[kind].sides:
            raise no_such_side(state.sources["side"], kind)
        if kind == "collar":
            check_collar(fields, state.sources)
        if fields.get("rate") == "par" and "rate" not in columns_of(kind):
            level = "spread_bp" if has_trait(kind, Trait.QUOTED_BY_SPREAD) else "price"
            state.fill(level, fields.pop("rate"), state.sources["rate"])
        if "index" in columns_of(kind):
            suits = index and not (kind == "fra" and state.market.setup.index(index).overnight)
            fields.setdefault("index", index if suits else usual_index(state.market, term=kind == "fra"))
        resolve_steps(state, kind)
        resolve_basis_spread(state, kind)
        resolve_legs(state, kind)
        for field in fields:
            if field not in (*FACTS, *columns_of(kind)):
                raise misplaced(field, kind, state.sources)
        for token in state.take(Role.WIDTH):
            raise ShorthandError(token.word, "is the width of a collar or a strangle, and this deal has one strike")
        for token in state.take(Role.NO_TERM):
            state.notes["clearing"] = f"{quoted(token.word.text)} changes no term of the deal, and is not recorded."

    def _resolve_product(self, usual: str, index: str) -> str:
        """Fill the side, the index and the product, on which the other words depend. Return the product."""
        state, fields = self._state, self.fields
        resolve_side(state)
        resolve_future(state)
        resolve_indexes(state, chosen=bool(index))
        resolve_treasury(state)
        resolve_premium(state)
        self.strategy = name_strategy(state)
        if self.strategy:
            take_bare_bp(state, self.strategy)
        self._resolve_options(usual)
        if (named := fields.get("type", usual).lower()) not in PRODUCTS:
            raise ShorthandError(state.sources["type"], f"is not one of {', '.join(PRODUCTS)}")
        if "pay" in PRODUCTS[named].sides:
            side_on_a_rate(state)
        self._resolve_fra(index)
        side = fields.get("side", "")
        if side and side.lower() not in PRODUCTS[usual].sides:
            usual = "bond" if side in ("buy", "sell") and state.waiting(Role.DATE) else "swap"
        fields["type"] = fields.get("type", usual).lower()
        return fields["type"]

    def _resolve_fra(self, index: str) -> None:
        """Read an FRA on an overnight index as a swap of one period, as the market has done since LIBOR ended."""
        state, fields, market = self._state, self.fields, self._state.market
        if fields.get("type") != "fra" or "=" in state.sources["type"].text or not market.has_ended("LIBOR-3M"):
            return
        name = fields.get("index") or index or usual_index(market)
        if name in market.setup.indexes and market.setup.index(name).overnight:
            fields["type"] = "swap"
            reading = (
                f"LIBOR has ended, so the FRA is read as a {name} swap; for an FRA add a term index, such as libor"
            )
            state.cautions.append(Caution("type", reading))

    def _resolve_options(self, usual: str) -> None:
        """Move an option's words into the fields that its product uses.

        For a swaption, buy and sell give the desk's position, and payer and receiver give the holder's side of the
        swap.
        """
        state, fields = self._state, self.fields
        holders = [
            token.word
            for token in state.tokens
            if token.word.bare in ("payer", "receiver") and token.role is Role.SETTLED
        ]
        if holders[1:]:
            raise ShorthandError(holders[1], f"gives a second side, after {quoted(holders[0].text)}")

        def move(old: str, new: str, value: str) -> None:
            del fields[old]
            state.fill(new, value, state.sources[old])

        if "right" in fields and has_trait(fields.get("type", "bond"), Trait.RATE_FUTURE, Trait.HAS_YIELD):
            fields["type"] = "future_option" if "contract" in fields else "bond_option"
        kind = fields.get("type", usual)
        if kind == "swaption" and fields.get("side") in ("buy", "sell"):
            move("side", "position", LONG if fields["side"] == "buy" else "short")
        for holder in holders:
            state.fill("side", "pay" if holder.bare == "payer" else "receive", holder)
        if "subject" in state.certain and kind == "cancellable" and "position" in fields and "side" in state.notes:
            state.ask("position", f"{quoted(state.sources['position'].text)} is read as the desk's position")
        if (
            has_trait(kind, Trait.OPTION, Trait.FUTURE, Trait.SECURITY)
            and "position" in fields
            and "position" not in columns_of(kind)
        ):
            move("position", "side", "buy" if fields["position"] == LONG else "sell")
        if has_trait(kind, Trait.RATE_STRIKE):
            resolve_signed_strike(state)
        if has_trait(kind, Trait.RATE_STRIKE) and (word := state.sources.get("spread_bp")) and "=" not in word.text:
            raise ShorthandError(
                word,
                "could be a premium, a strike's distance from the money, or a spread on the index; "
                "write the strike itself, atm+25, premium=25bp, premium=250k or spread_bp=25",
            )
        if has_trait(kind, Trait.PRICE_STRIKE) and fields.get("rate") == "par":
            move("rate", "strike", "atm")
        if kind == "future_option" and "premium" in fields:
            move("premium", "price", fields["premium"])
