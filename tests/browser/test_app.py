"""The whole app as it is shipped and hosted."""

import io
import os
import re
import shutil
import subprocess
import sys

import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.driver import ROOT, free_port, serve
from potcore.ui.menu import PAGES


def test_the_start_page_follows_alpha_and_leads_to_the_rest(app):
    app.open().wait("start")
    app.drag_alpha(0.2, release=False)
    expect(app.panel("start", "matching")).to_contain_text("move 10 of the 50")
    app.page.mouse.up()
    app.wait("start")
    counts = {trace["name"]: len(trace["x"]) for trace in app.traces("start", "matching")}
    assert (counts["source"], counts["stays behind"]) == (10, 40)
    expect(app.page.get_by_test_id("stPageLink")).to_have_text(list(PAGES.values())[1:])


@pytest.fixture(scope="module")
def installed(browser, tmp_path_factory):
    """The command of a built wheel, serving from an empty folder under a base path."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--target", folder / "site", *folder.glob("*.whl")], check=True)
    with (folder / "site" / "potcore" / "ui" / "static" / "app.css").open("a") as style:
        style.write("body { --served-from: wheel; }")
    command = [str(next(folder.glob("site/*/pot-explorer*")))]
    with serve(command, base="pot", environment={"PYTHONPATH": str(folder / "site")}) as server:
        yield server


def test_an_installed_wheel_opens_a_deep_link_on_a_cold_server_and_every_page(new_app, installed):
    app = new_app(installed.url).open("color")
    expect(app.page.get_by_test_id("stTopNavLink")).to_have_text(list(PAGES.values()))
    for title in ["Color transfer", *reversed(PAGES.values())]:
        app.go_to(title)
        expect(app.page).to_have_title(f"{title} · POT Explorer")
        app.settle()
        app.page.locator("[data-panel][data-drawn]").first.wait_for()
        expect(app.page.get_by_role("alert").filter(has_text="went wrong")).to_have_count(0)
    assert app.page.evaluate("getComputedStyle(document.body).getPropertyValue('--served-from')") == "wheel"
    assert "Traceback" not in installed.log.read_text()


@pytest.fixture
def proxy(installed, tmp_path):
    """nginx, with the configuration that docs/hosting.md gives."""
    nginx = shutil.which("nginx", path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    if nginx is None:
        pytest.skip("nginx is not installed")
    documented = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "hosting.md").read_text("utf-8"), re.DOTALL)[1]
    address = f"127.0.0.1:{free_port()}"
    site = documented.replace("listen 80;", f"listen {address};").replace("127.0.0.1:8501", installed.url.split("/")[2])
    folders = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders} {site} }}"
    )
    with subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]) as process:
        yield f"http://{address}/pot"
        process.terminate()


def test_behind_nginx_uploads_frames_and_downloads_work(proxy, new_app, tmp_path):
    photo = tmp_path / "noise.png"
    Image.effect_noise((900, 700), 60).convert("RGB").save(photo, compress_level=0)  # Over nginx's default of 1 MB.
    app = new_app(proxy).open("color")
    app.page.locator("[data-panel][data-drawn]").first.wait_for()
    app.upload("Own source", photo)
    app.wait("main")
    assert Image.open(io.BytesIO(app.download("Image (PNG)"))).size == (900, 700)


def test_formulas_and_code_appear_when_unfolded(app):
    app.open("").settle()
    assert app.page.get_by_test_id("stCode").count() == 0
    app.page.get_by_text("The problem in symbols").click()
    expect(app.page.locator(".katex-display")).to_be_visible()
    app.page.get_by_text("Python for this result").click()
    expect(app.page.get_by_test_id("stCode")).to_contain_text("potcore")
