"""Every release opens the books of every released format, and finds the same in them."""

import json
import lzma

import numpy as np
import pytest

from desk import Desk, copy_book, verify
from desk.pricing.volatility.american import AmericanValue
from desk.pricing.volatility.black_bachelier import option
from desk.store.tables import REVISION
from desk.trades.products import PRODUCTS
from tests.store.kept.make import FOLDER, values_of
from tests.store.places import File, Shared

# Releases up to this format valued a futures option as a European. Their figures are checked on that basis.
LAST_EUROPEAN = "0011"


def without_early_exercise(forward, strike, sigma, years, call, interest):
    value, by_forward, _, vega = np.exp(-interest) * np.array(option(forward, strike, sigma, years, call))
    return AmericanValue(value, by_forward, vega, -value)


def value_as_in(revision, monkeypatch):
    if revision <= LAST_EUROPEAN:
        monkeypatch.setattr("desk.pricing.products.listed_options.american_option", without_early_exercise)


def unpacked(revision, folder):
    (place := File(folder)).book.write_bytes(lzma.decompress((FOLDER / f"{revision}.db.xz").read_bytes()))
    return place


def values(revision):
    kept = json.loads((FOLDER / f"{revision}.json").read_text())
    return {
        key: pytest.approx(each, rel=1e-7, abs=1e-3) if isinstance(each, float) else each for key, each in kept.items()
    }


@pytest.mark.parametrize("revision", sorted(path.stem for path in FOLDER.glob("*.json")))
def test_a_kept_book_has_its_values(revision, tmp_path, monkeypatch):
    value_as_in(revision, monkeypatch)
    book = unpacked(revision, tmp_path).book
    with Desk.open(book) as desk:
        assert values_of(desk) == values(revision)
    assert verify(book) == []


def test_the_current_format_is_kept_with_every_product_status_and_table(tmp_path):
    rows = unpacked(REVISION, tmp_path).rows()
    assert {name for name in rows if not rows[name]} <= {"close_trades", "close_sums"}  # only older formats fill them
    assert {row.type for row in rows["trade_versions"]} == set(PRODUCTS)
    assert {row.status for row in rows["trade_versions"]} == {"", "cancelled", "terminated", "exercised", "expired"}


def test_a_book_goes_to_a_server_and_back_whole(server, tmp_path):
    first, shared, last = unpacked(REVISION, tmp_path), Shared(server, server.database()), File(tmp_path)
    copy_book(first.book, shared.book)
    copy_book(shared.book, last.book)
    assert last.dump() == first.dump()
    with Desk.open(shared.book) as desk:
        assert values_of(desk) == values(REVISION)
        desk.move_collateral("Sample Bank", 1)
        booked = {row.id for row in first.rows()["trade_versions"] if row.id.startswith("SD")}
        assert (desk.book("pay 5m 2y 4"), len(desk.collateral())) == (f"SD{len(booked) + 1}", 3)
