import base64
import json

import numpy as np
import pytest

from potcore.ui.wire import encode


@pytest.mark.parametrize(
    "array",
    [
        np.linspace(0, 1, 12).reshape(3, 4).T,
        1e7 + np.linspace(0, 0.01, 10),
        np.linspace(0, 1e-60, 10),
        np.arange(10) * 2**40,
        np.append(np.arange(9.0), np.nan),
    ],
)
def test_arrays_keep_their_differences(array):
    packed = json.loads(encode(array))
    shape = [int(length) for length in packed["shape"].split(",")]
    values = np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"]).reshape(shape)
    np.testing.assert_allclose(values, array, rtol=0, atol=1e-4 * (np.nanmax(array) - np.nanmin(array)))


def test_numbers_that_json_lacks_become_gaps():
    assert encode({"y": (np.float32("inf"), float("nan"), np.int64(2))}) == '{"y":[null,null,2]}'


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", ">u2"])
def test_small_integers_keep_their_size(dtype):
    array = np.array([np.iinfo(dtype).min, np.iinfo(dtype).max] * 5, dtype)
    packed = json.loads(encode(array))
    assert packed["dtype"] == dtype[-2:]
    assert np.frombuffer(base64.b64decode(packed["bdata"]), "<" + packed["dtype"]).tolist() == array.tolist()
