"""The book's portfolios and counterparties."""

import difflib
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from desk.errors import InputError, RoleError
from desk.market.checks import label, one_of
from desk.store.access.roles import Duty
from desk.store.trade_log import RENAME, Change
from desk.text import counted, listed, quoted
from desk.workflows.open_book.archive import limit_key, limits_of
from desk.workflows.open_book.limit_steps import barred_limits
from desk.workflows.open_book.session import Session, TradeStep
from desk.workflows.wording.versions import standing

KINDS = ("portfolio", "counterparty")
Names = dict[str, dict[str, int]]  # by kind: each name, and how many trades have it on the market date


def as_known(name: str, known: Collection[str]) -> str:
    """Return the name in the letter case that the book already uses for it, or as given if it is new."""
    name = label(name, "counterparty")
    return name if name in known else next((each for each in known if each.casefold() == name.casefold()), name)


def new_name_cautions(name: str, known: Collection[str]) -> tuple[str, ...]:
    """Return a caution if the counterparty is new. It names a known one that is spelled much the same."""
    if not name or name in known:
        return ()
    folded = {each.casefold(): each for each in known}
    close = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.8)
    return (
        f"{quoted(name)} is a new counterparty" + "".join(f", though the book has {folded[each]}" for each in close),
    )


class NameBook:
    """Lists, adds, removes and renames portfolios and counterparties. Trade counts are cached."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._counted: dict[str, tuple[object, dict[str, int]]] = {}

    def all(self) -> Names:
        """Return every name by kind, with its number of trades. A name that was only added has none."""
        added, found = self._session.book.names(), {}
        for kind in KINDS:
            column = getattr(self._session.engine.trades, kind)
            if kind not in self._counted or self._counted[kind][0] is not column:
                self._counted[kind] = column, _in_order(Counter(column.tolist()))
            counts = self._counted[kind][1]
            unused = {name: 0 for each, name in added if each == kind and name not in counts}
            found[kind] = _in_order(unused | counts) if unused else dict(counts)
        return found

    def require_known(self, **names: str | None) -> None:
        """Refuse a `portfolio` or `counterparty` that the book does not have on the market date."""
        date = self._session.current_engine().market.date
        for kind, name in names.items():
            if name and name not in (known := self.all()[kind]):
                raise InputError(
                    f"the book has no {kind} {quoted(name)} on {date}; it has {listed(list(known)) or 'none'}", kind
                )

    def add(self, kind: str, name: str) -> None:
        kind, name = _checked(kind, name)
        with self._session.saving():
            if known := [each for each in self.all()[kind] if each.casefold() == name.casefold()]:
                raise InputError(f"the book already has the {kind} {quoted(known[0])}", "name")
            self._session.book.save_names(kind, {name: True})

    def remove(self, kind: str, name: str) -> None:
        kind, name = _checked(kind, name)
        with self._session.saving():
            if ids := self._trades_of(kind, name):
                raise InputError(
                    f"{quoted(name)} still has {counted(len(ids), 'trade')}; rename it, to move them", "name"
                )
            if kind == "counterparty" and self.has_credit(name):
                raise InputError(f"{quoted(name)} has an agreement, or collateral on record", "name")
            self._session.book.save_names(kind, {name: False})

    def has_credit(self, counterparty: str) -> bool:
        """Return whether the counterparty has an agreement or any collateral transfer on record."""
        credit = self._session.book.credit
        return counterparty in credit.agreements() or any(
            each.counterparty == counterparty for each in credit.transfers()
        )

    def renaming(self, kind: str, name: str, new: str) -> TradeStep:
        """Return the step that renames a portfolio or a counterparty, or merges it into one that exists.

        Each of its trades is amended from the market date. Call this inside the transaction that saves the step,
        because it also moves the saved name and any agreement and collateral at once.
        """
        (kind, name), new = _checked(kind, name), _checked(kind, new)[1]
        new = as_known(new, self.all()[kind].keys() - {name})
        if new == name:
            raise InputError("the new name is the same as the old", "name")
        session, changes = self._session, []
        for versions in session.book.log.versions(self._trades_of(kind, name)).values():
            last, today = standing(versions)[-1], session.engine.market.date
            if last.date and last.date > today:
                raise InputError(
                    f"{last.row['id']} has a later event, on {last.date}; rename on that date, or undo the event",
                    "name",
                )
            renamed = Change({**last.row, kind: new}, RENAME, today)
            dealt = last.row["trade_date"]
            changes.append(replace(renamed, date=None) if dealt and today <= dealt and not last.date else renamed)
        if final := kind == "counterparty" and self.has_credit(name):
            if {name, new} <= session.book.credit.agreements().keys():
                raise InputError(f"both {quoted(name)} and {quoted(new)} have an agreement; remove one first", "name")
            session.book.credit.rename(name, new)
        limits = self._limits_passed(name, new) if kind == "portfolio" else {}
        if barred_limits(session.book, limits):
            raise RoleError(
                f"nothing was changed, because {quoted(new)} has limits from earlier that the rename would loosen, and "
                f"{Duty.LOOSEN_LIMIT.rule}",
                states_outcome=True,
            )
        if (kind, name) in session.book.names():
            session.book.save_names(kind, {name: False, new: True})
        return TradeStep(f"rename {name} to {new}", changes, final=final, limits=limits)

    def _limits_passed(self, name: str, new: str) -> dict[str, float | None]:
        """Return the limits to store under a portfolio's new name. None removes one.

        If the new name is already in use, its own limits win. The old name keeps its limits, because the trades still
        have that name on earlier dates.
        """
        saved = limits_of(self._session.book)
        old, own = saved.get(name, {}), saved.get(new, {})
        wanted = old | own if new in self.all()["portfolio"] else old
        return {limit_key(new, bucket): wanted.get(bucket) for bucket in old | own}

    def _trades_of(self, kind: str, name: str) -> list[str]:
        """Return the ids of the trades that have this name. Refuse a name that the book does not have."""
        trades = self._session.book.log.table()
        ids: list[str] = trades.id[getattr(trades, kind) == name].tolist()
        if not ids and (kind, name) not in self._session.book.names():
            raise InputError(f"the book has no {kind} {quoted(name)}", "name")
        return ids


def _in_order(counts: dict[str, int]) -> dict[str, int]:
    return {name: counts[name] for name in sorted(counts, key=str.casefold) if name}


def _checked(kind: str, name: str) -> tuple[str, str]:
    if not (name := label(name, "name")):
        raise InputError("the name is empty", "name")
    return one_of(kind, KINDS, "kind"), name
