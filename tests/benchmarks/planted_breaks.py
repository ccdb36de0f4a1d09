"""Make a counterparty's statement of the desk's swaps, with breaks planted in it at random."""

import csv
import datetime as dt
import random

COLUMNS = [
    "id",
    "type",
    "side",
    "notional",
    "effective",
    "maturity",
    "rate",
    "index",
    "spread_bp",
    "fixed_frequency",
    "fixed_day_count",
    "pv",
]
_OTHER_SIDE = {"pay": "receive", "receive": "pay"}
_SLIPS = {
    "rate": lambda rate: round(rate + 0.0101, 6),
    "notional": lambda notional: notional + 1_000,
    "maturity": lambda day: day + dt.timedelta(1),
    "side": _OTHER_SIDE.get,
    "spread_bp": lambda spread: spread + 1,
}


def planted_statement(valuation, path, each, seed=0, *, their_side=False, own_ids=0.5):
    """Write the file, with `each` break of every sort. Return the breaks as (kind, id, their id, fields).

    The share `own_ids` of the rows has the desk's ids, and the rest another firm's. The rows are shuffled, and every
    value is out by a few dollars.
    """
    seeded, terms = random.Random(seed), valuation.trades.terms
    cells = {name: getattr(terms, name) for name in COLUMNS if hasattr(terms, name)}
    cells |= {"rate": (100 * terms.rate).round(8), "spread_bp": 10_000 * terms.spread, "pv": valuation.trades.pv}
    rows = [dict(zip(cells, row, strict=True)) for row in zip(*(each.tolist() for each in cells.values()), strict=True)]
    seeded.shuffle(rows)
    sorts = [sort for sort in ("missing", "extra", "pv", *_SLIPS) for _ in range(each)]
    listed, planted = [], set()
    for number, row in enumerate(rows):
        ours, sort = row["id"], sorts[number] if number < len(sorts) else None
        row["id"] = theirs = ours if seeded.random() < own_ids else f"X{number}"
        row["pv"] = round(row["pv"] + seeded.uniform(-20, 20), 2)
        if sort == "missing":
            planted.add(("only_ours", ours, None, ()))
            continue
        if sort == "extra":
            listed.append(row | {"id": f"N{number}", "notional": 7_654_321 + number, "rate": 7.5})
            planted.add(("only_theirs", None, f"N{number}", ()))
        elif sort == "pv":
            row["pv"] += seeded.choice([-1, 1]) * seeded.uniform(150, 50_000)
            planted.add(("value", ours, theirs, ("pv",)))
        elif sort:
            row[sort] = _SLIPS[sort](row[sort])
            planted.add(("terms", ours, theirs, (sort,)))
        listed.append(row)
    seeded.shuffle(listed)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows(
            row | {"side": _OTHER_SIDE[row["side"]], "pv": -row["pv"]} if their_side else row for row in listed
        )
    return planted


def breaks_in(found):
    return {(each.kind, each.id, each.their_id, each.fields) for each in found.breaks}
