import pytest

from desk import IncompleteWarning
from desk.workflows.studies.running import study_of
from tests.books import swap


def limits(desk, portfolio):
    return {each.bucket: each.limit for each in desk.risk(portfolio=portfolio).limits()}


def test_limits_follow_a_rename_and_its_undo(textbook):
    textbook.amend("T1", portfolio="A")
    textbook.set_limit("total", 1, portfolio="A")
    textbook.set_limit("Reds", 2, portfolio="A")
    textbook.rename("portfolio", "A", "B")
    assert limits(textbook, "B") == {"total": 1, "Reds": 2}
    textbook.undo()
    assert limits(textbook, "A") == {"total": 1, "Reds": 2}
    textbook.redo()
    textbook.set_limit("total", 3, portfolio="B")
    textbook.set_limit("Reds", None, portfolio="B")
    textbook.rename("portfolio", "B", "A")
    assert limits(textbook, "A") == {"total": 3}


def test_a_portfolio_that_takes_over_another_keeps_its_own_limits_and_gains_the_rest(textbook):
    textbook.amend("T1", portfolio="A")
    textbook.copy("T1", portfolio="B")
    for bucket, limit, portfolio in (("total", 1, "A"), ("Reds", 2, "A"), ("total", 3, "B")):
        textbook.set_limit(bucket, limit, portfolio=portfolio)
    textbook.rename("portfolio", "A", "b")
    assert limits(textbook, "B") == {"total": 3, "Reds": 2}
    textbook.undo()
    assert (limits(textbook, "A"), limits(textbook, "B")) == ({"total": 1, "Reds": 2}, {"total": 3})


def test_no_limit_is_said_to_be_kept_while_a_trade_has_no_value(textbook):
    textbook.set_limit("total", 1e9)
    assert study_of(textbook.risk(), "limits").summary == "Every limit is kept."
    textbook.book(swap("2003-01-06", "2005-01-06", index="IDEAL-3M"))
    with pytest.warns(IncompleteWarning):
        study = study_of(textbook.risk(), "limits")
    assert "not known" in study.summary
    row = dict(zip((each.key for each in study.table.columns), study.table.rows[0], strict=True))
    assert (row["breached"], row["status"]) == (None, "not known")
