"""All the fields of a trade, and the ways to select among them."""

from dataclasses import dataclass
from typing import Any

from desk.trades.fields.booking import BookingColumns, EventColumns
from desk.trades.fields.declaration import declared_in
from desk.trades.fields.instruments import InstrumentColumns
from desk.trades.fields.kinds import Form, Kind, Unit
from desk.trades.fields.legs import LegColumns
from desk.trades.fields.main import MainColumns
from desk.trades.fields.schedule import ScheduleColumns


@dataclass(frozen=True, eq=False, init=False, repr=False)
class TradeColumns(EventColumns, LegColumns, InstrumentColumns, ScheduleColumns, MainColumns, BookingColumns):
    """Every column of a trade. A dataclass takes its last base's fields first, so the booking's columns come first."""


FIELDS = declared_in(TradeColumns)  # in the order of the columns of a trades file
BOOKING_FACTS = tuple(declared_in(BookingColumns))
EVENT_FIELDS = tuple(declared_in(EventColumns))
# The fields that belong to a product's terms, and not to `Trade` itself.
TERM_FIELDS = {name: field for name, field in FIELDS.items() if name not in (*BOOKING_FACTS, *EVENT_FIELDS)}


def names_of(*forms: Form) -> tuple[str, ...]:
    """Return the names of the fields that have one of these forms."""
    return tuple(name for name, field in FIELDS.items() if field.kind.form in forms)


def columns_of_form(form: Form, unit: Unit | None = None) -> tuple[str, ...]:
    """Return the file columns of the fields that have this form, and this unit if one is given."""
    return tuple(each.column for each in FIELDS.values() if each.kind.form is form and unit in (None, each.kind.unit))


def columns_of_kind(*kinds: Kind[Any]) -> tuple[str, ...]:
    """Return the file columns of the fields that are of one of these kinds."""
    return tuple(field.column for field in FIELDS.values() if field.kind in kinds)
