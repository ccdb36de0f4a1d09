"""The ladder pane's table when it is folded to buckets."""

from desk.risk.par_buckets import ParBucket, ParBuckets
from desk.risk.sensitivities.deltas import MEANINGS
from desk.risk.valuation import Valuation, nothing_valued
from desk.text import counted, figure
from desk.ui.widgets.basic import sentence
from desk.ui.widgets.table_model import BLANK, UPDATING, Cell, Heading, TableModel, as_estimate, money
from desk.workflows.reports.folded_ladders import NON_DOLLAR, bucket_names, futures_in_words, swap_in_words
from desk.workflows.screen.estimated import estimated_in
from desk.workflows.screen.snapshots import updating_in

NAME, DELTA, TREASURIES, SWAP, FUTURES = range(5)


class BucketModel(TableModel):
    """The net delta in buckets, with each bucket's hedge in a par swap and in Treasury futures."""

    headings = (
        Heading("Bucket", "30Y+", "The first also has all shorter risk, and the last all longer risk.", right=False),
        Heading(
            "Net $/bp",
            "-000,000",
            "Change in PV for a rise of 1 bp in the par rate of this term, with every future that is held.\n"
            "Swap spreads and basis are held still; the headline has their risk.",
        ),
        Heading(
            "Of it, UST $/bp",
            "-000,000",
            "The part of the net delta that is to Treasury yields, from bonds, bills and Treasury futures.\n"
            "Where it offsets swaps, the risk to the swap spread remains.",
        ),
        Heading("Swap hedge", "Receive 000.0m", "The par swap that flattens the bucket, in dollars of notional."),
        Heading(
            "Or futures, lots",
            "Sell 0,000 Z3NZ26",
            "A hedge of all the buckets in Treasury futures, in place of the swaps.\n"
            "Each future has risk in its neighbours' buckets too, so the lots are sized together.",
        ),
    )
    live_columns = range(NAME, FUTURES + 1)

    def __init__(self) -> None:
        super().__init__()
        self.buckets = ParBuckets("", (), 0.0)
        self._names: list[str] = []
        self._unvalued = False

    def show(self, valuation: Valuation, buckets: ParBuckets | str, *, no_trades: bool = False) -> None:
        """Show the buckets, or the reason that there are none. With `no_trades`, no figure is shown."""
        self._unvalued, self.total_hint = no_trades or nothing_valued(valuation), MEANINGS["net_delta"]
        estimated = estimated_in(valuation)
        self.estimate_note = estimated.note if estimated else ""
        if isinstance(buckets, str):
            self.when_empty, self.buckets, self.total, names = sentence(buckets), ParBuckets("", (), 0.0), [], []
        else:
            self.buckets, names = buckets, bucket_names(buckets) + ([NON_DOLLAR] if round(buckets.non_dollar) else [])
            totals = buckets.delta, sum(row.treasuries for row in buckets.rows)
            label = Cell("Net") if valuation.complete else Cell("Incomplete", "warning")
            self.total = [label, *(money(None if self._unvalued else each) for each in totals)]
            if estimated:
                self.total = list(map(as_estimate, self.total))
            if updating_in(valuation):
                self.total = [Cell("Net"), UPDATING]
        if names and names == self._names:
            self.redraw(flash=True)
        else:
            self._names = names
            self.reset(len(names))

    def _bucket(self, row: int) -> ParBucket | None:
        """Return the row's bucket, or None for the row of non-dollar risk."""
        return self.buckets.rows[row] if row < len(self.buckets.rows) else None

    def cell(self, row: int, column: int) -> Cell:
        if column == NAME:
            return Cell(self._names[row])
        if self._unvalued:
            return money(None)
        if not (bucket := self._bucket(row)):
            return money(self.buckets.non_dollar) if column == DELTA else BLANK
        if column == DELTA:
            return money(bucket.delta)
        if column == TREASURIES:
            return money(bucket.treasuries) if round(bucket.treasuries) else BLANK
        if column == SWAP:
            return Cell(swap_in_words(bucket.hedge))
        return Cell(futures_in_words(bucket), "dim" if bucket.lots is None else "text")

    def hint(self, row: int, column: int) -> str:
        if self._unvalued:
            return "No trade here has a value."
        if not (bucket := self._bucket(row)):
            return "The delta to curves in other currencies. It is in no bucket, and no dollar swap hedges it."
        if column == FUTURES and bucket.lots is None:
            return f"{sentence(bucket.no_future)}\nA hedge in futures has a swap for this bucket."
        if column == FUTURES and bucket.lots:
            trade = f"{'Buy' if bucket.lots > 0 else 'Sell'} {counted(abs(bucket.lots), 'lot')} of {bucket.future}"
            return f"{trade}, together with the other buckets' futures."
        swaps = f"{figure(bucket.delta - bucket.treasuries)} in swaps and rate futures"
        trade = f"{'receive' if bucket.hedge > 0 else 'pay'} fixed on ${abs(bucket.hedge):,}"
        return (
            f"{bucket.term}: {swaps}, and {figure(bucket.treasuries)} in Treasuries, $/bp.\n"
            f"To hedge it: {trade} of the {bucket.term} {self.buckets.curve} par swap."
        )
