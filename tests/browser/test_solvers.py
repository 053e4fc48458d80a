import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from potcore.duality import Hill, bound_of, follow, project, two_bakeries


def choose(app, name):
    app.page.get_by_role("radio", name=name, exact=True).click()


def linked(app, name):
    return [float(number) for number in parse_qs(urlsplit(app.page.url).query)[name][0].split(",")]


def drawn_path(app, name):
    """In prices, from the pixels on screen."""
    panel = app.panel("climb", "landscape")
    points = panel.locator(f'[data-name="{name}"] polyline').get_attribute("points")
    pixels = np.array([point.split(",") for point in points.split()], float)
    width, height = (float(panel.locator(".pot-frame").get_attribute(side)) for side in ("width", "height"))
    return -0.52 + 1.54 * (pixels / [width, -height] + [0, 1])


def test_a_walk_through_the_lesson(app):
    handle = app.open("solvers").panel("climb", "landscape").locator(".pot-handle")
    handle.hover()
    before = drawn_path(app, "APDAGD")
    box = app.panel("climb", "landscape").locator(".pot-frame").bounding_box()
    app.page.mouse.down()
    app.page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 0.2 * box["height"])
    app.wait("climb")
    held = drawn_path(app, "APDAGD")  # Before the release, and so before any rerun.
    assert before[0] == pytest.approx([-0.3, -0.2], abs=0.001) and "start" not in app.page.url
    app.page.mouse.up()
    expect(app.page).to_have_url(re.compile("start="))
    start = linked(app, "start")
    assert start == pytest.approx([-0.212, 0.712], abs=0.01)
    assert held == pytest.approx(project(follow(Hill(two_bakeries(total=1), 0.05), "apdagd", start).trail), abs=0.001)
    app.wait("climb")
    handle.press("ArrowRight")
    app.wait("climb")
    assert linked(app, "start") == pytest.approx([start[0] + 0.05, start[1]])

    choose(app, "2 The prices")
    app.wait("prices")
    prices = app.panel("prices", "prices")
    for place, fee, fees in (("Bakery 1", 0.4, (0.4, 0, 0, 0)), ("Café 1", 0.7, (0.4, 0, 0.7, 0))):
        prices.get_by_label(f"Fee at {place}").fill(str(fee))
        expect(prices.locator(".pot-bound")).to_have_text(f"lower bound {bound_of(two_bakeries(), fees):g}")
        expect(prices).not_to_contain_text("proven best")
    prices.get_by_role("button", name="The solver's fees").click()
    expect(prices).to_contain_text("proven best")
    app.wait("prices")
    assert linked(app, "fees") == [0.4, 0, 0.3, 0]
    app.drag_alpha(0.95, release=False)
    expect(prices).to_contain_text("Gap: 0.5")
    app.page.mouse.up()
    app.wait("prices")

    choose(app, "3 The steps")
    choose(app, "APDAGD")
    app.wait("steps")
    app.panel("steps", "listing").get_by_role("button", name="Line search").click()
    expect(app.panel("steps", "story")).to_contain_text("M promised a rise")
    expect(app.panel("steps", "landscape").locator(".pot-dot text")).to_have_text(["η", "ζ", "λ", "ζ′", "η′"])
    expect(app.page).to_have_url(re.compile("step=5"))
