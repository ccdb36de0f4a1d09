"""Figures that can be had, and should be doubted."""


def test_a_hole_in_the_strip_is_named(eurodollar):
    (warning,) = eurodollar.remove_quotes("EDH05").warnings
    assert warning.startswith("no future is quoted between EDZ04 and EDM05")


def test_the_close_of_a_saturday_is_doubted(textbook, empty):
    empty.date = "2003-09-27"
    empty.add_quotes(*(row.quote for row in textbook.valuation().quotes))
    assert "2003-09-27 is a Saturday; check the market date" in empty.check_close().warnings
