import pytest

from tests.support.subscribers import Office


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)
