"""Seconds to each page's first picture on a warm server, in Chromium: `python -m benchmarks.first_picture`."""

import argparse
import statistics

from benchmarks.driver import App, chromium, serve
from benchmarks.harness import table, verdict
from potcore.ui.menu import PAGES

TARGET = 2.0

# The browser's own clock, from the start of navigation or from the click, to the paint after the first drawing.
_WATCH = """
addEventListener("pointerdown", () => { window.since = performance.now(); window.firstPicture = null; }, true);
new MutationObserver((changes) => {
  const pictures = changes.filter(({ target, oldValue }) => !oldValue && !/text|table/.test(target.dataset.kind));
  if (pictures.length) requestAnimationFrame(() => (window.firstPicture ??= performance.now() - (window.since ?? 0)));
}).observe(document, { subtree: true, attributeFilter: ["data-drawn"], attributeOldValue: true });
"""


def first_picture(app: App) -> float:
    return app.page.wait_for_function("window.firstPicture", polling=100).json_value() / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    rows = []
    with serve() as server, chromium() as browser:
        for name, title in PAGES.items():
            route, elsewhere = ("", "adaptation") if name == "start" else (name, "")
            linked, returned, clicked = [], [], []
            for _ in range(1 + repeats):  # The first visit warms the server.
                app = App(browser, server.url)
                app.context.add_init_script(_WATCH)
                linked.append(first_picture(app.open(route)))
                app.settle()
                app.page.goto("about:blank")
                returned.append(first_picture(app.open(route)))
                first_picture(app.open(elsewhere))
                app.settle()
                app.go_to(title)
                clicked.append(first_picture(app))
                app.context.close()
            medians = [statistics.median(times[1:]) for times in (linked, returned, clicked)]
            rows.append([title, *(f"{seconds:.2f} s, {verdict(seconds <= TARGET)}" for seconds in medians)])
    ways = ["from a link, empty browser cache", "from a link, visited before", "from the navigation bar"]
    print(table([f"first picture within {TARGET:g} s", *ways], rows))


if __name__ == "__main__":
    main()
