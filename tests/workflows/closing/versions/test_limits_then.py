"""A restated day is held to the limits and agreements that it was closed with."""

from desk import Agreement, Desk

FIRST, SECOND = "2003-09-26", "2003-09-29"


def breaches(day):
    return sorted(each.kind for each in day.exceptions if "limit" in each.kind)


def test_a_limit_that_is_raised_or_added_since_changes_no_restated_days_breaches(copy_book, tmp_path):
    with Desk.open(copy_book("textbook", tmp_path / "book.db")) as desk:
        desk.set_fixing("IDEAL-3M", FIRST, 1.14)
        desk.book("rec 500m 1y 5", counterparty="Alder", portfolio="Flow, rates")
        desk.set_agreement("Alder", Agreement(limit=1_000))
        desk.set_limit("total", 1, portfolio="Flow, rates")
        assert breaches(desk.close_day()) == ["credit_limit", "limit"]
        desk.roll()
        desk.set_agreement("Alder", Agreement(limit=1e9, rating="A"))
        desk.set_limit("total", 1e9, portfolio="Flow, rates")
        assert breaches(desk.close_day()) == []
        assert desk.restate_day(FIRST, "only the limits differ") == []
        desk.set_limit("total", 1)
        desk.set_agreement("Alder", None)
        for date, price, expected in ((FIRST, 98.7, [["credit_limit", "limit"], []]), (SECOND, 98.6, [[]])) * 2:
            desk.date = date
            desk.set_quotes({"EDZ03": price + desk.closed_day().version / 100})
            assert [breaches(day) for day in desk.restate_day(date, "typo")] == expected
        assert [each.rating for each in desk.closed_day(FIRST).exposures if each.counterparty == "Alder"] == [""]
        desk.reopen_day("to take the new limit")
        assert breaches(desk.close_day()) == ["limit"]
