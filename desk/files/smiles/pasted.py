"""Tell a broker's table on the clipboard from figures that can be pasted into a grid cell by cell."""

from desk.errors import InputError
from desk.files.formats.delimited import sheet_of
from desk.files.records.reading import Context, Reading
from desk.files.smiles.cubes import Cube


def is_brokers_table(text: str) -> bool:
    """Return whether the text has volatilities by strike or SABR parameters, or needs its unit converted."""
    try:
        sheet = sheet_of(text, Reading("", Context()))
    except InputError:
        return False
    return Cube([sheet], "").takes(sheet)
