from pathlib import Path

import pytest
from hypothesis import settings

from pylearners import Problem

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def trains():
    return Problem.load(Path(__file__).parent.parent / "examples" / "trains")
