"""The totals of rate risk that every screen and printed report shows, and their names."""

from dataclasses import dataclass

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
    """

    delta: float | None
    net_delta: float | None
    swap_spread: float | None
    basis: float | None
    non_dollar: float | None = None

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
        return "".join(parts).removeprefix(", ") + " $/bp"

    def sentence(self) -> str:
        return f"{self.in_words().capitalize()}."
