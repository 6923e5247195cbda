import pytest

from tests.browser import harness


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    with harness.jupyterlab(tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture(scope="session")
def browser():
    with harness.chromium() as running:
        yield running
