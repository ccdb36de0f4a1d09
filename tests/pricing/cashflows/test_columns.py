"""The columns of a table of cash flows."""

import numpy as np
import pytest

from desk.arrays import as_column, as_dates


@pytest.mark.parametrize("count", [0, 1, 3])
def test_a_column_is_what_numpy_broadcasts(count):
    for values in (np.array(1.5), np.array(True), as_dates("NaT"), np.array([7]), np.arange(count)):
        ours, numpys = as_column(values, count), np.broadcast_to(values, count)
        np.testing.assert_array_equal(ours, numpys, strict=True)
        assert (ours.flags.writeable, values.flags.writeable) == (False, True)
