import numpy as np
import pytest

from potcore.blocks import map_rows


@pytest.mark.parametrize("shape", [(3, 4), (700, 500), (3001, 1000), (5, 10**6)])
def test_blocks_cover_every_row_once_in_order(shape):
    rows = np.arange(shape[0])
    np.testing.assert_array_equal(np.concatenate(map_rows(rows.__getitem__, shape)), rows)
