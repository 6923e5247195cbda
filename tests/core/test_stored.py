import json

import numpy as np
import pytest

from tests.core.stored import CASES, PATH, numbers

STORED = json.loads(PATH.read_text())


@pytest.mark.parametrize("name", CASES)
def test_no_number_moves_unannounced(name):
    now, then = numbers(name), STORED[name]
    assert (now is None) == (then is None)
    for component, values in (then or {}).items():
        np.testing.assert_allclose(now[component], values, atol=1e-5 * np.nanmax(np.abs(values)), rtol=0)
