import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks.driver import App, NoBrowser, chromium, serve

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    with ExitStack() as stack:
        try:
            browser = stack.enter_context(chromium("--disable-gpu-compositing"))  # An emulated GPU is slower.
        except NoBrowser as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"The browser tests did not run. {error}")
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    with serve() as server:
        yield server


@pytest.fixture
def new_app(browser, server):
    """Opens a new browser at each call. Options: url, width, height, dark."""
    apps, logged = [], len(server.log.read_text())

    def new_app(url=server.url, **options):
        apps.append(App(browser, url, **options))
        return apps[-1]

    yield new_app
    for app in apps:
        app.context.close()
    assert [fault for app in apps for fault in app.faults] == []
    assert "Traceback" not in server.log.read_text()[logged:]


@pytest.fixture
def app(new_app):
    return new_app()
