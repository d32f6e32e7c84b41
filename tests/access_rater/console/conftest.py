import pytest

from tests.support.browser import running_chromium


@pytest.fixture(scope="module")
def browser():
    with running_chromium() as browser:
        yield browser
