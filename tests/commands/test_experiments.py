import json

import pytest

from potcore.cli import main
from potcore.commands import experiments
from potcore.experiments import EXPERIMENTS


def test_the_page_and_the_json_say_the_same(tmp_path, capsys):
    page = tmp_path / "page.md"
    assert main(["experiments", "infeasible", "revised", "--json", "-o", str(page)]) == 0
    summaries, text = json.loads(capsys.readouterr().out)["experiments"], page.read_text(encoding="utf-8")
    assert [summary["name"] for summary in summaries] == ["infeasible", "revised"]
    for summary in summaries:
        assert f"`{summary['name']}`: **{summary['verdict']}**" in text
        assert summary["substitute_data"] in text
        assert all(" | ".join(claim.values()) in text for claim in summary["claims"])
    assert str(tmp_path) not in text


def test_the_color_claims_are_judged_for_both_renderings(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("potcore.experiments.color.ALPHAS", (0.1, 0.5))
    page = tmp_path / "page.md"
    assert main(["experiments", "color", "--json", "-o", str(page)]) == 0
    (summary,), text = json.loads(capsys.readouterr().out)["experiments"], page.read_text(encoding="utf-8")
    assert f"{summary['verdict']} with the paper's rendering, {summary['verdict_our_way']} with our rendering" in text
    assert all(" | ".join(claim.values()) in text for claim in summary["claims"])
    match = summary["claims"][1]
    assert (match["verdict"], match["verdict_our_way"]) == ("not reproduced", "reproduced")


def test_with_no_name_all_are_run(monkeypatch, capsys):
    report, asked = experiments.run_experiment("revised"), []
    monkeypatch.setattr(experiments, "run_experiment", lambda name, **_: asked.append(name) or report)
    assert main(["experiments"]) == 0
    assert asked == list(EXPERIMENTS)
    assert "verdict: reproduced" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["revised", "figure-1"], "no experiment"), (["-o", "missing/page.md"], "Cannot write")]
)
def test_bad_input_is_refused_before_any_work(arguments, cause, monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(experiments, "run_experiment")
    assert main(["experiments", *arguments]) == 2
    assert cause in capsys.readouterr().err
