"""The totals of rate risk that every screen and printed report shows, and their names."""

from dataclasses import dataclass

from desk.pricing.engine import Engine
from desk.text import figure

# The label and the meaning of each field of `Deltas`, in the order in which the fields are shown.
NAMES = {
    "net_delta": "Net delta",
    "delta": "Delta",
    "swap_spread": "Swap spread",
    "non_dollar": "Non-dollar part of swap spread",
    "basis": "Basis",
}
WITHOUT_FUTURES = "Delta without rate futures"  # what the delta is called beside a net delta
MEANINGS = {
    "net_delta": "Change in PV for a parallel rise of 1 bp in rates, with every trade and future that is held.",
    "delta": "Change in PV for a parallel rise of 1 bp in rates, without the short-term rate futures. Every other "
    "trade counts, hedge swaps and Treasury futures among them.",
    "swap_spread": "Change in PV if swap and futures rates rise 1 bp and Treasury yields stay, with the futures that "
    "are held. The scenario Swap spreads +10 makes this move, ten times as large.",
    "non_dollar": "The part of the swap-spread figure that is delta to curves in other currencies. The scenario Swap "
    "spreads +10 moves those curves too, but they are no spread over Treasuries.",
    "basis": "Change in PV for a rise of 1 bp in every basis quote.",
}
# What the deltas do with the volatilities, as a close stores it, with a short label and a sentence for each.
SMILE_MOVES, HELD_STILL = "smile", "still"
VOLATILITY_LABELS = {SMILE_MOVES: "smile", HELD_STILL: "vols held"}
VOLATILITY_MEANINGS = {
    SMILE_MOVES: "Deltas include the smile's move with the forward rate.",
    HELD_STILL: "Deltas hold each option's volatility still.",
}


def volatilities_in_delta(engine: Engine) -> str | None:
    """Return what the deltas do with the volatilities, or None without options, or by default without a smile."""
    vols = engine.curves.vols
    if not engine.unchecked_pricer.has_claims:
        return None
    return HELD_STILL if vols.held_still else SMILE_MOVES if vols.layout.has_smiles else None


def which_delta(volatilities: str | None) -> list[str]:
    """Return the sentence that says which deltas are shown, or nothing if it does not matter."""
    return [VOLATILITY_MEANINGS[volatilities]] if volatilities else []


@dataclass(frozen=True)
class Deltas:
    """The totals of delta, in dollars per basis point. They are risks to different moves, so they do not add up.

    Attributes:
        delta: The parallel delta, leaving out futures. It is None only in a close that recorded the net delta alone.
        net_delta: The net delta, including futures. It is None if no futures are held.
        swap_spread: The gain, including futures, if swap and futures rates rise by 1 bp and Treasury yields stay. It is
            None on a market without Treasuries.
        basis: The delta to the basis quotes. It is None on a market without any.
        non_dollar: The part of `swap_spread` that is on foreign curves, or None if there is none.
        volatilities: Which deltas these are: "smile" if they include the smile's move with the forward rate, and
            "still" if they hold each option's volatility still. It is None without options, and by default on a market
            without a smile.
    """

    delta: float | None
    net_delta: float | None
    swap_spread: float | None
    basis: float | None
    non_dollar: float | None = None
    volatilities: str | None = None

    @property
    def label(self) -> str:
        """The end of a caption that says which deltas these are, such as " (vols held)", or ""."""
        return f" ({VOLATILITY_LABELS[self.volatilities]})" if self.volatilities else ""

    def named(self) -> dict[str, float]:
        names = NAMES if self.net_delta is None else NAMES | {"delta": WITHOUT_FUTURES}
        return {name: value for key, name in names.items() if (value := getattr(self, key)) is not None}

    def in_words(self) -> str:
        """Return the totals as one phrase, such as: delta -60,116, swap spread -47,929, basis 143,837 $/bp."""
        parts = [
            f" (of which {figure(value)} is non-dollar delta)"
            if name == NAMES["non_dollar"]
            else f", {name.lower()} {figure(value)}"
            for name, value in self.named().items()
        ]
        return "".join(parts).removeprefix(", ") + " $/bp" + self.label

    def sentence(self) -> str:
        totals = self.in_words().removesuffix(self.label).capitalize()
        return " ".join([f"{totals}.", *which_delta(self.volatilities)])
