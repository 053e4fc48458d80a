import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of reference data, which is not part of the repository."""
    folder = os.environ.get("POT_EXPLORER_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("POT_EXPLORER_DATA does not name the folder of reference data")
    return Path(folder)
