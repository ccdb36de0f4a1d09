"""The curve that steps at the Fed's meetings, worked from the window."""

import numpy as np
import pytest

from desk.ui.panes.market_model import DISCOUNT, FORWARD
from tests.books import D
from tests.ui.studies import put


def test_a_curve_is_stepped_quoted_by_meeting_and_given_a_turn(launch, sofr):
    user = launch(sofr.path)
    user.choose("Curve settings…")
    user.fill(user.dialog(), interpolation="meetings")
    user.press("Return")
    assert user.row(user.market.model, "SR3M26")[FORWARD : DISCOUNT + 1] == ["misses by", "-0.35 bp"]
    for kind, offered, value in (("meeting", "2026-09-16", "3.7"), ("turn", "2026-09-30", "12")):
        user.choose("Add quote…")
        user.fill(form := user.dialog(), kind=kind)
        assert form.texts()["term"] == offered
        user.fill(form, quote=value)
        user.press("Return")
    assert user.row(user.market.model, "FOMC Sep26")[FORWARD] == "3.7000"

    user.panes.go_to(curve := user.panes.curve)
    years, rates = curve.overnight.getData()
    jumps = dict(zip(np.rint(365 * years[1:-1:2]).tolist(), np.diff(rates)[1::2].tolist(), strict=True))
    days = [(D(day) - sofr.date).days for day in ("2026-09-17", "2026-09-30", "2026-10-01", "2026-10-29")]
    assert (list(jumps)[:4], curve.span.currentText()) == (days, "2 years")
    assert jumps[days[1]] == pytest.approx(0.12, abs=1e-3)

    user.choose("Edit meeting dates…")
    (form := user.dialog()).coming.setCurrentRow(1)
    assert form.ok.text() == "Remove the decision"
    user.press("Return")
    assert D("2026-10-28") not in sofr.meeting_dates()
    user.activate(user.window)
    user.press("Ctrl+Z")
    assert D("2026-10-28") in sofr.meeting_dates()

    user.panes.go_to(user.panes.risk)
    assert put(user, show="Delta by meeting").study.table.rows[1][0] == "2026-09-16"
