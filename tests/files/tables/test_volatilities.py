import pytest

from desk.market.quotes import Quote

SCREEN = {"date": "2003-09-26", "curve": "LIBOR-3M"}
MATRIX = "Expiry,2Y,10Y\n3M,25,26.5\n1Y,27,\n"
VALUES = {"3Mx2Y": 25, "3Mx10Y": 26.5, "1Yx2Y": 27}
LONG = "date,curve,kind,term,quote"
DAY = "2003-09-26,LIBOR-3M"


def quotes(**model):
    return [Quote("LIBOR-3M", "vol", term, value, **model) for term, value in VALUES.items()]


FORMS = [
    MATRIX,
    "\t2 Yr\t10 Yr\n3 Mo\t25\t26.5\n12 Mo\t27\t-\n",
    "USD swaption vols\n2Y 10Y\n3M 25 26.5\n1Y 27 -\nSource: a broker\n",
    "Expiry \\ Tenor 2Y 10Y\n3M 25 26.5\n1Y 27 -\n",
    ";Expiry/Tenor;2Y;10Y\n;3M;25;26,5\n;1Y;27;\n",
    "Expiry,2Y,10Y,Broker\n,mid,mid,\n3M,25,26.5,A\n1Y,27,,B\nAverage,26,26.5,\n",
    "3Mx2Y 25\n3m10y 26.5\n1Yx2Y 27\n",
    "Expiry,Tenor,Vol\n3M,2Y,25\n3M,10Y,26.5\n1 Yr,2 Yr,27\n",
    "term,bid,ask\n3M x 2Y,24,26\n3M x 10Y,26,27\n1Y x 2Y,26,28\n",
]


@pytest.mark.parametrize("text", FORMS, ids=range(len(FORMS)))
def test_the_model_is_asked_and_never_guessed(read, records, text):
    assert [each.option for each in read(text).questions] == ["date", "curve", "vols"]
    assert [each.quote for each in records(text, **SCREEN, vols="normal")] == quotes()
    shifted = records(text, **SCREEN, vols="lognormal", shift=2)
    assert [each.quote for each in shifted] == quotes(quoted_as="lognormal", shift=2)


def test_a_title_may_name_the_model_but_a_percent_sign_does_not(read, records):
    assert [each.quote for each in records("Normal vols (bp)\n" + MATRIX, **SCREEN)] == quotes()
    assert [each.quote for each in records("Black vols\n" + MATRIX, **SCREEN)] == quotes(quoted_as="lognormal")
    assert read("Shifted lognormal\n" + MATRIX, **SCREEN).questions[0].option == "shift"
    percents = "Expiry,2Y,10Y\n3M,1.05%,1.1%\n"
    assert read(percents, **SCREEN).questions[0].option == "vols"
    assert [each.quote.value for each in records(percents, **SCREEN, vols="normal")] == [105, 110]


def test_a_quotes_file_has_normal_volatilities_unless_it_says_otherwise(records):
    rows = ("vol,1Yx5Y,85,,", "Cap Vol,2 yr,25%,Shifted Black,200bp", "future_vol,EDH4,60bp,Normal,")
    assert [each.quote for each in records("\n".join([f"{LONG},Model,Shift", *(f"{DAY},{r}" for r in rows)]))] == [
        Quote("LIBOR-3M", "vol", "1Yx5Y", 85),
        Quote("LIBOR-3M", "cap_vol", "2Y", 25, quoted_as="lognormal", shift=2),
        Quote("LIBOR-3M", "future_vol", "EDH04", 60),
    ]
    assert records("Tenor,Cap Vol\n2Y,25\n", **SCREEN, vols="normal")[0].quote.kind == "cap_vol"
    assert records("Contract,Last,Vol\nEDH04,98.5,1200\n", **SCREEN)[0].quote.value == 98.5


BAD = [
    (MATRIX.replace("26.5", "-26.5"), "normal", "line 2, column 10Y: LIBOR-3M vol 3Mx10Y: -26.5 is negative"),
    (MATRIX.replace("26.5", "0.265"), "lognormal", "Did you mean 26.5?"),
    (MATRIX.replace("27,", "27"), "normal", "line 3: the row has 1 figure"),
    (MATRIX.replace("1Y,", "soon,"), "normal", "'soon' is not an expiry"),
    ("Tenor,Vol\n2Y,25\n", "normal", "add a column for its kind"),
    (f"{LONG}\n{DAY},vol,1Yx5Y,-85\n", None, "line 2, column quote: LIBOR-3M vol 1Yx5Y: -85 is negative"),
    (f"{LONG}\n{DAY},vol,1Yx5Y,25%\n", None, "unless quoted_as says lognormal"),
    (f"{LONG} (%)\n{DAY},vol,1Yx5Y,25\n", None, "unless quoted_as says lognormal"),
    (f"{LONG},model\n{DAY},vol,1Yx5Y,25,SLN\n", None, "needs its shift"),
]


@pytest.mark.parametrize(("text", "model", "reason"), BAD, ids=range(len(BAD)))
def test_a_bad_volatility_has_its_line_column_and_reason(read, text, model, reason):
    (bad,) = read(text, **SCREEN, vols=model).bad
    assert reason in str(bad)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (MATRIX + MATRIX, "line 4: this is a second matrix"),
        ("Tenor,3M,1Y\n2Y,25,26\n", "tenors down"),
        ("ATM strikes\n" + MATRIX, "speaks of 'strikes'"),
        ("Cap vols\n" + MATRIX, "speaks of caps"),
        ("Black vols\n" + MATRIX, "cannot be read as normal"),
    ],
    ids=range(5),
)
def test_a_matrix_that_could_be_misread_is_refused(read, text, reason):
    assert reason in read(text, **SCREEN, vols="normal").refusal
