"""Compare a statement's rows with the desk's trades, and turn each pair and each leftover into a match or a break."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from desk.files.statements.statement import StatedTrade, Statement
from desk.progress import Progress
from desk.text import listed, quoted
from desk.trades.products import Trait, types_with
from desk.workflows.reconciling.matching import Matching, Pair
from desk.workflows.reconciling.positions import by_contract, place_of
from desk.workflows.reconciling.result import KINDS, Break, BreakKind, Difference, Match
from desk.workflows.reconciling.terms import OurTrades, described, has_run_out, with_legs_exchanged
from desk.workflows.reconciling.tolerance import Tolerance

_MOST_NAMED = 8
_MIRRORED_WITHIN = 0.2  # the share of a value by which the other side's may differ, and still be its opposite


class Comparison:
    """The matches and the breaks of rows that are from the desk's side.

    Attributes:
        matches, breaks, notes: What was found.
        sides, values: The pairs whose directions, or whose values, are opposite (under True) and alike (under False).
    """

    def __init__(
        self,
        trades: OurTrades,
        stated: Sequence[StatedTrade],
        statement: Statement,
        elsewhere: Mapping[str, str],
        tolerance: Tolerance,
        progress: Progress,
    ) -> None:
        """`elsewhere` says what has become of each id that is in the book but is not among `trades`."""
        self._trades, self._statement, self._elsewhere, self._tolerance = trades, statement, elsewhere, tolerance
        self.notes: list[str] = []
        self.sides, self.values = Counter[bool](), Counter[bool]()
        self._ended_in_file: list[str] = []
        on_exchange = trades.table.has(Trait.LISTED).tolist()
        # A file of ids and values alone names a future by its id, as it does any other trade.
        positions, singles = ([each for each in stated if each.is_position == flag] for flag in (True, False))
        kinds = (None, *types_with(Trait.LISTED))
        ids = {name for each in singles if each.terms.get("type") in kinds for name in (each.id, *each.other_ids)}
        netted = [flag and name not in ids for flag, name in zip(on_exchange, trades.ids, strict=True)]
        rows = [row for row, flag in enumerate(netted) if not flag]
        matching = Matching(trades, rows, self._oriented(singles), progress)
        found = [self._of_pair(pair) for pair in matching.pairs]
        found += [self._only_ours(row) for row in matching.ours if trades.is_live[row]]
        found += filter(None, (self._only_theirs(each, matching) for each in matching.theirs))
        rows = [row for row, flag in enumerate(netted) if flag]
        for contract in by_contract(trades, rows, positions):
            found += contract.outcomes(tolerance, self.notes)
            if contract.ours.net and contract.theirs.net:
                self.sides[contract.ours.net * contract.theirs.net < 0] += 1
                self._weigh_values(contract.ours.pv, contract.theirs.pv)
        self.matches = [each for each in found if isinstance(each, Match)]
        self.breaks = sorted((each for each in found if isinstance(each, Break)), key=_gravity)
        self._note_ended([trades.ids[row] for row in matching.ours if not trades.is_live[row]], "the desk's")
        self._note_ended(self._ended_in_file, "the file's")

    def _note_ended(self, names: Sequence[str], whose: str) -> None:
        if names:
            count = f"{len(names):,} of {whose} trades"
            self.notes.append(f"left out, as matured or ended: {count} ({listed(names, _MOST_NAMED)})")

    def _oriented(self, stated: list[StatedTrade]) -> list[StatedTrade]:
        """Return the rows with the legs of each basis swap in the order in which the book has them."""
        if not any("other_index" in each.terms for each in stated):
            return stated
        trades = self._trades
        legs = dict(zip(trades.ids, zip(*map(trades.column, ("index", "other_index")), strict=True), strict=True))
        every = set(legs.values())

        def oriented(each: StatedTrade) -> StatedTrade:
            pair = each.terms.get("index"), each.terms.get("other_index")
            known = {legs[name] for name in (each.id, *each.other_ids) if name in legs} & {pair, pair[::-1]} or every
            is_turned = all(pair) and pair not in known and pair[::-1] in known
            return replace(each, terms=with_legs_exchanged(each.terms)) if is_turned else each

        return list(map(oriented, stated))

    def _of_pair(self, pair: Pair) -> Break | Match:
        trades, (row, theirs, how, differing) = self._trades, pair
        name, their_id, pv, status = trades.ids[row], theirs.id or None, trades.pvs[row], trades.column("status")[row]
        self._weigh(pair)
        agrees = theirs.pv is None or (pv is not None and self._tolerance.allows(theirs.pv - pv, trades.dv01s[row]))
        found = trades.differences(row, theirs.terms, list(differing)) if differing else ()
        if theirs.status and trades.is_live[row]:
            found += (Difference("status", "live", theirs.status),)
        elif status and not theirs.status and not self._has_run_out(theirs):
            if theirs.status is not None:
                found += (Difference("status", status, "live"),)
            elif theirs.pv is None or not agrees:  # with no column of statuses, only its value can say that it ended
                return self._theirs_alone(theirs, f"the book has it as {name}, which was {status}")
        if not found and agrees:
            return Match(name, their_id, pv, theirs.pv, how)
        details = [*map(str, found), *([trades.no_value(row)] if pv is None else [])]
        detail = "; ".join(details) or trades.described(row)
        fields = tuple(each.field for each in found) or ("pv",)
        kind: BreakKind = "terms" if found else "value"
        return Break(kind, name, their_id, fields, found, pv, theirs.pv, how, place_of(theirs), detail)

    def _weigh(self, pair: Pair) -> None:
        """Count whether a pair's direction and value are opposite or alike, which tells whose side the file is from."""
        is_swaption = self._trades.column("type")[pair.row] == "swaption"
        if (direction := "position" if is_swaption else "side") in pair.theirs.terms:
            self.sides[direction in pair.differing] += 1
        self._weigh_values(self._trades.pvs[pair.row], pair.theirs.pv)

    def _weigh_values(self, ours: float | None, theirs: float | None) -> None:
        if ours is not None and theirs is not None and abs(ours) > self._tolerance.dollars:
            self.values[abs(ours + theirs) <= _MIRRORED_WITHIN * abs(ours)] += 1

    def _only_ours(self, row: int) -> Break:
        trades = self._trades
        details = [trades.described(row)]
        if place := self._statement.unread_ids.get(trades.ids[row]):
            details.insert(0, f"{place.reading.line_word} {place.line} has this id, and was not read")
        if trades.pvs[row] is None:
            details.append(trades.no_value(row))
        return Break("only_ours", trades.ids[row], None, our_pv=trades.pvs[row], detail="; ".join(details))

    def _has_run_out(self, stated: StatedTrade) -> bool:
        terms = stated.terms
        return has_run_out(terms.get("type"), terms.get("effective"), terms.get("maturity"), self._trades.date)

    def _only_theirs(self, stated: StatedTrade, matching: Matching) -> Break | None:
        """Return the break of a row that has no trade, or None if the row has matured or ended."""
        if stated.status or self._has_run_out(stated):
            self._ended_in_file.append(stated.id or place_of(stated))
            return None
        if (row := matching.named.get(stated)) is not None:
            name = self._trades.ids[row]
            is_repeat = stated in matching.repeats
            return self._theirs_alone(stated, f"it repeats {name}" if is_repeat else f"our {name} is another trade")
        known = next((name for name in (stated.id, *stated.other_ids) if name in self._elsewhere), None)
        return self._theirs_alone(stated, f"the book's {quoted(known)} {self._elsewhere[known]}" if known else "")

    def _theirs_alone(self, stated: StatedTrade, remark: str) -> Break:
        detail = "; ".join(filter(None, (remark, described(stated.terms)))) or "the book has no such trade"
        return Break("only_theirs", None, stated.id or None, their_pv=stated.pv, place=place_of(stated), detail=detail)


def _gravity(found: Break) -> tuple[int, float]:
    """Return the sort key of a break: its kind, and then the dollars at stake, the most first."""
    return list(KINDS).index(found.kind), -abs((found.their_pv or 0.0) - (found.our_pv or 0.0))
