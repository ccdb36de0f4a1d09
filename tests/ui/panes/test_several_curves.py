import pytest
from PySide6.QtWidgets import QApplication

from desk.internals import internals
from desk.text import figure
from desk.ui.blotter.columns import KEYS
from desk.ui.panes.market_model import FORWARD, PRICE


@pytest.fixture
def user(launch, sofr):
    return launch(sofr.path)


def select(user, trade):
    user.blotter.reveal(trade)
    user.settle()
    return user.blotter.details


def test_the_grid_the_plot_and_the_ladder_group_by_curve(user, sofr):
    panes, ladder = user.panes, sofr.valuation().ladder
    assert user.column(user.market.model)[:3] == ["Swap 1W", "SR1Q26", "SR3M26"]
    assert user.column(panes.ladder.model)[:7] == [
        "SOFR",
        "Swap 1W",
        "Monthlies",
        "SR1Q26",
        "Accruing",
        "SR3M26",
        "Whites",
    ]
    for curve in ("FEDFUNDS", "TREASURY", "SOFR"):
        user.press("Ctrl+PgDown")
        assert (panes.market.windowTitle(), panes.curve.windowTitle()) == (
            f"Market: {curve}",
            f"Curve: {curve}, log-linear" + " spread over SOFR" * (curve == "FEDFUNDS"),
        )
        name = "FEDFUNDS basis" if curve == "FEDFUNDS" else curve
        assert user.row(panes.ladder.model, name)[1] == figure(sum(row.delta for row in ladder if row.curve == curve))
    panes.go_to(panes.curve)
    panes.curve.curve.setCurrentText("All curves")
    assert [len(line.getData()[0]) > 100 for line, _ in panes.curve.forwards.values()] == [True] * 3


def test_the_headline_and_the_blotter_keep_spread_risk_apart(user, sofr):
    now, delta = sofr.valuation(), KEYS.index("delta")
    assert [user.headline(key) for key in ("delta", "basis")] == [
        figure(now.parallel_delta),
        figure(sum(row.delta for row in now.ladder if row.kind == "basis")),
    ]
    assert user.blotter.model.headings[delta].title == "Delta $/bp"
    assert user.row(user.blotter.model, "T22")[delta] == figure(now.only("T22").parallel_delta)
    assert user.row(user.blotter.model, "T1")[KEYS.index("index")] == "LIBOR-3M → SOFR"
    assert "CP-1M has no curve of its own, and follows its proxy FEDFUNDS" in user.window.proxies.message.text()


def test_a_bond_is_quoted_in_32nds_and_a_spread_in_basis_points(user, sofr):
    user.enter("TREASURY bond 10Y", "100-00+")
    assert [user.row(user.market.model, "Bond 10Y")[at] for at in (PRICE, FORWARD)] == ["100-00+", "4.4972"]
    user.enter("FEDFUNDS basis 5Y", "3")
    user.go_to("FEDFUNDS basis 5Y")
    user.press("]")
    assert user.row(user.market.model, "Basis 5Y")[PRICE] == "3.25 bp"
    assert user.headline("pv") == figure(sofr.valuation().pv)


def test_a_treasury_and_a_basis_quote_are_added_on_their_own_tabs(dealer, eurodollar):
    bond = {
        "curve": "TREASURY",
        "term": "10Y",
        "quote": "4.099",
        "quoted_as": "yield",
        "coupon": "4.25",
        "end": "2013-08-15",
    }
    basis = {
        "curve": "LIBOR-6M",
        "kind": "basis",
        "term": "5Y",
        "quote": "8",
        "other_index": "LIBOR-3M",
        "index": "the other leg",
    }
    for fields in (bond, basis):
        dealer.go_to("EDZ03")
        dealer.press("Ins")
        dealer.fill(dealer.dialog(), **fields)
        dealer.press("Return")
        assert (dealer.market.model.curve, dealer.market.model.count) == (fields["curve"], 1)
    added = {row.quote.kind: row for row in eurodollar.valuation().quotes}
    assert (added["basis"].quote.index, added["bond"].rate) == ("LIBOR-3M", pytest.approx(0.04099))


def test_an_index_is_defined_given_a_proxy_and_traded(user, sofr):
    user.choose("Define an index…")
    user.fill(user.dialog(), name="cof-3m", tenor="3M")
    user.press("Return")
    user.choose("Curve settings…")
    user.fill(user.dialog(), curve="COF-3M", proxy="SOFR", proxy_spread="40")
    user.press("Return")
    user.choose("Full ticket…")
    ticket = user.dialog()
    user.fill(ticket, index="COF-3M", notional="10m", maturity="2y", rate="4")
    assert "follows its proxy SOFR plus 40 bp" in ticket.message.text()
    user.press("Return")
    user.confirm(ticket)
    assert sofr.valuation().only("SD1").notes == (
        "COF-3M has no curve of its own, and follows its proxy SOFR plus 40 bp, for 1 trade",
    )


def test_the_month_end_rule_is_set_in_the_form_and_shown_again(user, sofr):
    user.choose("Curve settings…")
    user.dialog().month_end.click()
    assert "roll on month ends" in user.dialog().message.text()
    user.press("Return")
    assert internals(sofr).session.current_engine().market.setup.rule("SOFR").month_end
    user.choose("Curve settings…")
    box = user.dialog().month_end
    assert box.isChecked()
    user.fill(user.dialog(), curve="TREASURY")
    assert (box.isChecked(), box.isEnabled()) == (False, False)
    user.press("Escape")


def test_interpolation_and_holidays_revalue_the_book(user, sofr):
    seen = [user.headline("pv")]
    for menu, fields in (
        ("Curve settings…", {"interpolation": "cubic"}),
        ("Edit holidays…", {"calendar": "SOFR", "date": "2032-10-20"}),
        ("Edit holidays…", {"calendar": "SOFR", "date": "2032-10-20"}),
    ):
        user.choose(menu)
        user.fill(user.dialog(), **fields)
        user.press("Return")
        seen.append(user.headline("pv"))
        assert seen[-1] == figure(sofr.valuation().pv) != seen[-2]
    assert (seen[3], user.panes.curve.windowTitle()) == (seen[1], "Curve: SOFR, cubic")


@pytest.mark.parametrize(
    ("fields", "product", "words"),
    [
        ({"maturity": "5y", "notional_steps": "1y:80m | 3y:20m", "lookback": "5"}, "Amortising", "amortising"),
        ({"maturity": "2y", "roll": "IMM", "upfront": "-250k"}, "Off-market", "from 2026-09-16 to 2028-09-20"),
        ({"maturity": "10y", "fixed_frequency": "Z"}, "Zero-coupon", "compounded to maturity"),
        ({"type": "Basis swap", "maturity": "3y"}, "Basis", "and pays FEDFUNDS"),
        ({"type": "FRA", "index": "CP-1M", "effective": "3m", "maturity": "1m"}, "FRA", "settles at the start"),
        ({"type": "Treasury bill", "maturity": "2027-02-04"}, "Bill", "buys $100,000,000 of a bill"),
        ({"type": "Bond", "maturity": "2036-05-15", "rate": "4.5"}, "Bond", "a 4.50% bond"),
        ({"type": "Floating-rate note", "maturity": "3y", "spread_bp": "50"}, "FRN", "pays SOFR plus 50 bp"),
    ],
)
def test_each_product_is_priced_at_par_and_booked(user, sofr, fields, product, words):
    user.press("Ctrl+Shift+T")
    ticket = user.dialog()
    user.fill(ticket, notional="100m", **fields)
    ticket.use_par.click()
    user.settle()
    assert words in ticket.read_back.text()
    shown = ticket.figures["pv"].text()
    user.press("Return")
    booked = sofr.valuation().only("SD1")
    assert shown == figure(booked.pv)
    assert abs(booked.pv) < 200  # par, to the digits that are quoted
    assert user.row(user.blotter.model, "SD1")[KEYS.index("type")] == product


def test_a_bond_can_be_dealt_on_its_yield(user):
    user.press("Ctrl+Shift+T")
    ticket = user.dialog()
    user.fill(ticket, type="Bond", notional="10m", maturity="2036-05-15", rate="4.5", price="4.75%")
    assert "On the curve: 99-07," in ticket.panel.yields.text()
    assert "At the price: 98-016, yield 4.7500%" in ticket.panel.yields.text()


def test_contradictory_terms_are_marked_at_their_field(user):
    user.press("Ctrl+Shift+T")
    ticket = user.dialog()
    user.fill(ticket, notional="10m", maturity="2y", rate="4", notional_steps="3y:5m")
    user.press("Return")
    assert "outside the trade's life" in ticket.message.text()
    assert (ticket.fields["notional_steps"].property("refused"), user.headline("trades")) == (True, "29")


def test_a_swap_is_shown_as_bonds_as_fras_and_by_its_legs(user, sofr):
    details, own = select(user, "T8"), sofr.valuation().only("T8")
    details.view.setCurrentText("As bonds")
    user.settle()
    assert {"Fixed principal", "Floating principal"} < set(user.column(details.flows, 2))
    details.view.setCurrentText("As FRAs")
    user.settle()
    assert (details.parts.count, details.parts.total[-1].text) == (5, figure(own.pv))
    details.tabs.setCurrentIndex(2)
    user.settle()
    assert user.column(details.parts, 1) == ["Fixed", "SOFR", "Whole"]
    assert user.rows(details.parts)[2][2:4] == [figure(own.pv), figure(-own.parallel_delta)]
    details.tabs.setCurrentIndex(3)
    select(user, "T23")
    assert user.rows(details.parts)[0] == ["T23", "Price in 32nds", "99-07", "99-28"]


@pytest.mark.parametrize("theme", ["Dark theme", "Light theme"])
def test_every_tab_fits_a_small_screen(user, theme):
    user.choose(theme)
    for _ in range(3):
        user.press("Ctrl+PgDown")
        user.window.grab()
        QApplication.processEvents()
        views = user.market.grid, user.panes.ladder.table.view, user.blotter.table.view
        assert (user.window.width(), [view.horizontalScrollBar().maximum() for view in views]) == (1366, [0, 0, 0])


def test_moving_to_the_next_curve_saves_what_is_typed(user, sofr):
    user.go_to("FEDFUNDS basis 5Y", PRICE)
    user.type("3.5")
    user.press("Ctrl+PgDown")
    user.type("3.7")
    user.press("Return")
    values = {row.quote.name: row.quote.value for row in sofr.valuation().quotes}
    assert (values["FEDFUNDS basis 5Y"], values["TREASURY bill 3M"]) == (3.5, 3.7)


def test_the_ticket_keeps_chosen_conventions_and_cautions_against_slips(user):
    user.press("Ctrl+Shift+T")
    ticket = user.dialog()
    user.fill(ticket, notional="10m", maturity="2y", fixed_frequency="3M", index="LIBOR-3M")
    assert [ticket.texts()[key] for key in ("fixed_frequency", "fixed_day_count")] == ["3M", "30/360"]
    user.fill(ticket, rate_steps="1y:5")
    assert (ticket.use_par.isEnabled(), "would replace the steps" in ticket.message.text()) == (False, True)
    user.fill(ticket, index="FEDFUNDS", type="Basis swap")
    assert [ticket.texts()[key] for key in ("other_index", "other_frequency")] == ["SOFR", "12M"]
    user.fill(ticket, type="Bond", maturity="2036-05-15", rate="4.5")
    assert "It has no price" in ticket.message.text()
    assert ticket.figures["accrued"].text() == figure(10e6 * 0.0225 * 82 / 184)


def test_the_blotter_searches_and_shows_what_a_trade_is_now(user):
    user.blotter.search.setText("amortising")
    assert [(row[0], row[KEYS.index("notional")]) for row in user.rows(user.blotter.model)] == [("T8", "66,000,000")]
    select(user, "T8")
    view, delta = user.blotter.table.view, KEYS.index("delta")
    assert view.columnViewportPosition(delta) + view.columnWidth(delta) <= view.viewport().width()
