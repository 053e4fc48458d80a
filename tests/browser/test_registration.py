import io
import json

import numpy as np
import pytest
from playwright.sync_api import expect

from potcore.io import encode_cloud, read_cloud
from potcore.registration import pose_error
from potcore.registration.rigid import move
from potcore.samples.clouds import cloud_pair


def sizes(app, panel):
    return {trace["name"]: len(trace["x"] or ()) for trace in app.traces("main", panel)}


def saved_transform(app):
    return np.loadtxt(io.BytesIO(app.download("Transform (TXT)")))


def test_real_scans_are_registered_live_and_downloaded(app, data_dir):
    pair = json.loads((data_dir / "scans" / "pairs.json").read_text())[2]
    source, target = (data_dir / "scans" / pair[side] for side in ("source", "target"))
    app.open("registration?algorithms=APDAGD&epsilon=0.001")
    app.upload("Own source", source)
    app.wait("main")
    app.panel("main", "gap").locator(".pot-plot").evaluate(
        """(plot) => {
            let before = Infinity;
            window.gains = 0;
            plot.on("plotly_react", () => {
                const points = plot._fullData[0].x.length;
                gains += points > before && plot.closest("[data-board]").dataset.state !== "done";
                before = points;
            });
        }"""
    )
    app.upload("Own target", target)
    app.page.wait_for_function("gains >= 2")
    app.wait("main")
    points = read_cloud(source).points
    degrees, shift = pose_error(saved_transform(app), np.array(pair["transform"]), points, read_cloud(target).points)
    assert degrees < 0.3
    assert shift < 0.005
    moved = read_cloud(app.download("Cloud (PLY)")).points
    np.testing.assert_allclose(moved, move(np.array(pair["transform"]), points), atol=1e-3)
    assert app.download("History (CSV)").splitlines()[1].startswith(b"APDAGD,1,")


def test_own_tables_with_a_bad_file_columns_swap_and_a_starting_pose(app, tmp_path):
    pair = cloud_pair("horse", points=600, keep=0.7, rotation=120)
    (tmp_path / "part.npy").write_bytes(encode_cloud(pair.source, None, "npy"))
    table = np.column_stack([pair.target, np.arange(600) % 7])
    np.savetxt(tmp_path / "whole.csv", table, delimiter=",", header="x,y,z", comments="")
    (tmp_path / "broken.ply").write_text("ply\nformat ascii 1.0\nelement vertex 9\n")
    app.open("registration?algorithms=APDAGD")
    app.upload("Own source", tmp_path / "part.npy")
    app.upload("Own target", tmp_path / "broken.ply")
    expect(app.page.get_by_role("alert").filter(has_text="broken.ply")).to_be_visible()
    app.upload("Own target", tmp_path / "whole.csv")
    expect(app.page.get_by_text("choose as many columns")).to_be_visible(timeout=30_000)

    app.page.get_by_role("button", name="Columns and starting pose").click()
    app.page.get_by_role("combobox", name="Coordinates of the target file").press("Backspace")
    expect(app.page.get_by_text("whole.csv: 600 points (x, y).")).to_be_visible(timeout=30_000)
    np.savetxt(tmp_path / "pose.txt", np.linalg.inv(pair.transform), fmt="%.2f")
    app.upload("Starting pose", tmp_path / "pose.txt")
    app.page.get_by_role("heading", name="Registration").click()
    app.page.get_by_role("button", name="Swap").click()
    expect(app.page.get_by_text("Moving whole.csv")).to_be_visible()
    app.wait("main")
    assert saved_transform(app) == pytest.approx(np.linalg.inv(pair.transform), abs=0.005)
    expect(app.panel("stages", "stages")).not_to_contain_text("Search")


def test_dragging_alpha_shows_the_matches_and_the_papers_comparison_is_one_click_away(app):
    app.open("registration?sample=Horse+(2-D)")
    app.wait("main")
    matched = sizes(app, "clouds")["source"]
    expect(app.panel("main", "clouds")).not_to_contain_text("correspondences")  # They are too short to see.
    app.drag_alpha(0.2, release=False)
    expect(app.panel("main", "clouds")).to_contain_text("α = 0.20")
    assert sizes(app, "clouds")["source"] < matched / 2
    app.page.mouse.up()
    app.settle()
    app.page.get_by_role("button", name="More").first.click()
    app.page.get_by_text("Clouds apart").click()
    app.page.get_by_role("heading", name="Registration").click()
    expect(app.panel("main", "clouds")).to_contain_text("correspondences")

    app.page.get_by_role("button", name="The paper's comparison").first.click()
    expect(app.panel("main", "verdict")).to_contain_text("Ordinary OT", timeout=30_000)
    app.page.wait_for_function("document.querySelector('[data-panel=pose] .pot-plot').data?.length === 3")
    assert list(sizes(app, "pose")) == ["APDAGD", "Infeasible Sinkhorn", "Ordinary OT"]
