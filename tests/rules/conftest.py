import pytest


@pytest.fixture(autouse=True)
def _with_the_extra():
    pytest.importorskip("highspy")
