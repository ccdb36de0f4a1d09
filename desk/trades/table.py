"""Many trades as columns, which is how a book is loaded, compiled and shown."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, Texts, as_dates, frozen
from desk.trades.trade import Trade

_DTYPES: dict[object, Any] = {Texts: object, Dates: "datetime64[D]", Floats: np.float64}


@dataclass(frozen=True, eq=False)
class TradeTable:
    """The fields of `Trade` and its terms, with their units, one array each."""

    id: Texts
    type: Texts
    trade_date: Dates
    portfolio: Texts
    counterparty: Texts
    side: Texts
    notional: Floats
    effective: Dates
    maturity: Dates
    rate: Floats
    index: Texts
    spread: Floats
    fixed_frequency: Texts
    fixed_day_count: Texts
    float_frequency: Texts
    calendar: Texts

    def __post_init__(self) -> None:
        for column in vars(self).values():
            frozen(column)

    @classmethod
    def of_columns(cls, columns: Mapping[str, Sequence[Any]]) -> "TradeTable":
        return cls(**{field.name: np.array(columns[field.name], _DTYPES[field.type]) for field in fields(cls)})

    @classmethod
    def of(cls, trades: Iterable[Trade]) -> "TradeTable":
        rows = [trade.columns() for trade in trades]
        return cls.of_columns({name: [row[name] for row in rows] for name in COLUMNS})

    def __len__(self) -> int:
        return len(self.id)

    def take(self, rows: Ints | Bools | slice) -> "TradeTable":
        return TradeTable(**{name: column[rows] for name, column in vars(self).items()})

    def joined(self, other: "TradeTable") -> "TradeTable":
        return TradeTable(**{name: np.concatenate([vars(self)[name], vars(other)[name]]) for name in COLUMNS})

    def traded_by(self, date: dt.date) -> "TradeTable":
        later = self.trade_date > as_dates(date)
        return self.take(~later) if later.any() else self

    def rows(self) -> list[dict[str, Any]]:
        """Plain Python values, in the form of `Trade.columns`."""
        columns = (vars(self)[name].tolist() for name in COLUMNS)
        return [dict(zip(COLUMNS, row, strict=True)) for row in zip(*columns, strict=True)]


COLUMNS = tuple(field.name for field in fields(TradeTable))
