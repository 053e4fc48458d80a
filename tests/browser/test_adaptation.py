import csv
import io

from potcore.adaptation import APPROACHES, adapt
from potcore.samples.moons import two_moons


def captions(app):
    return [app.panel("main", name).locator("figcaption").inner_text() for name in APPROACHES]


def test_controls_change_the_result_and_a_link_restores_it(app, new_app):
    app.open("adaptation?seeds=2&seed=7&epsilon=0.1&outliers=10&noise=0.1")
    app.wait("main")
    before = captions(app)
    app.page.get_by_role("slider", name="Rotation").press("ArrowLeft")
    app.settle()
    app.drag_alpha(0.6)
    app.wait("main")
    assert all(old != new for old, new in zip(before, captions(app), strict=True))
    assert "too much mass" in app.panel("main", "scores").inner_text()
    assert [len(trace["x"]) for trace in app.traces("main", "accuracy")] == [2] * len(APPROACHES)

    rows = list(csv.DictReader(io.StringIO(app.download("Accuracies (CSV)").decode())))
    expected = adapt(two_moons(rotation=55, noise=0.1, outliers=0.1, seed=8), "none").accuracy
    assert len(rows) == 8
    assert (rows[1]["seed"], float(rows[1]["accuracy"])) == ("8", expected)

    other = new_app(width=390, dark=True).open(app.page.url)
    other.wait("main")
    assert captions(other) == captions(app)
    assert other.page.evaluate("document.documentElement.scrollWidth") <= 390
