import os
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.helpers import Visitor, find_chromium, serving


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def browser():
    path = find_chromium()
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("browser tests need Chromium or Chrome on the PATH")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser):
    with serving() as running:
        yield running


@pytest.fixture
def visit(browser, request):
    """Makes visitors, each with a browser profile of their own. None may see a failure or make an outside request."""
    visitors = []

    def make(server=None, **options):
        visitors.append(Visitor(browser, (server or request.getfixturevalue("server")).url, **options))
        return visitors[-1]

    yield make
    try:
        for each in visitors:
            each.assert_sound()
    finally:
        for each in visitors:
            each.context.close()


@pytest.fixture
def visitor(visit):
    return visit()
