"""A made-up monthly future on Fed funds, at made-up prices. test_new_contract.py adds its row and runs this file."""

from pytest import approx

from desk import Future, Quote


def test_it_is_quoted_traded_and_hedged(sofr, write, launch):
    sofr.add_quotes(Quote("FEDFUNDS", "future", "XFV26", 96.33))
    sofr.import_files(write("date,kind,term,quote", "2026-08-04,future,XGX6,96.31"))
    sofr.import_files(write("date,curve,kind,term,quote", "2026-08-04,FEDFUNDS,future,Dec 26,96.29"), futures="XF")
    before = sofr.valuation()
    # A forward is compounded, so it is about half a basis point above the average that the price gives.
    rates = {row.quote.name: row.forward for row in before.quotes if row.quote.curve == "FEDFUNDS"}
    assert [rates[code] for code in ("XFV26", "XFX26", "XFZ26")] == approx([0.0367, 0.0369, 0.0371], abs=1e-4)

    sofr.book(Future(side="buy", contract="XFV26", quantity=10, price=96.30))
    sofr.book("sell 4 xgx6 96.32")
    after = sofr.valuation()
    assert not after.problems
    assert after.pv - before.pv == approx((10 * 3 + 4 * 1) * 50.0)
    ladder = {row.quote: row for row in after.ladder}
    for code, held in (("XFV26", 10), ("XFX26", -4)):
        row = ladder[code]
        assert (row.curve, row.unit, row.pack, row.held) == ("FEDFUNDS", "contracts", "Monthlies", held)
        assert (row.hedge, row.unhedged) == (round(row.delta / 50), approx(row.delta - 50 * held))

    user = launch(sofr.path)
    user.go_to("XFV26")
    user.press("Ins")
    form = user.dialog()
    assert [form.texts()[key] for key in ("curve", "kind", "term")] == ["FEDFUNDS", "future", "XFF27"]
    assert form.fields["start"].isHidden()
    user.fill(form, quote="96.27")
    user.press("Return")
    assert "XFF27" in user.market.model.names()
