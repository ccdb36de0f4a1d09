import pytest

SWAPS = {
    "A1": ("pay", 10e6, "2026-09-08", "2031-09-08", 0.04),
    "A2": ("receive", 25e6, "2026-10-06", "2036-10-06", 0.0425),
    "A3": ("pay", 50e6, "2026-11-16", "2028-11-16", 0.039),
}


@pytest.fixture
def alder(sofr, write):
    """The SOFR sample, with three forward swaps with Alder."""
    rows = (
        f"{name},Alder,SOFR,{side},{size},{start},{end},{rate:%}"
        for name, (side, size, start, end, rate) in SWAPS.items()
    )
    sofr.import_files(write("id,counterparty,index,side,notional,effective,maturity,rate", *rows, name="alder.csv"))
    return sofr


@pytest.fixture
def pvs(alder):
    trades = alder.valuation().trades
    return dict(zip(trades.id, trades.pv.round(2).tolist(), strict=True))
