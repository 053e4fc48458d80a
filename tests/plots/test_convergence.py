import dataclasses

import numpy as np
import plotly.graph_objects as go
import pytest

from potcore import METHODS, Problem, iterate, mass_curve, solve
from potcore.plots.convergence import gap_figure, violation_figure
from potcore.plots.mass_curve import mass_curve_figure
from potcore.plots.style import algorithm_line
from potcore.samples.problems import mixtures

PROBLEM = mixtures(bins=15)


@pytest.mark.parametrize("problem", [PROBLEM, mixtures(bins=15, alpha=0), Problem([0], [0], [[0]], alpha=1)])
def test_figures_are_valid_plotly_with_finite_points(problem):
    results = [list(iterate(problem, method, epsilon=0.1, max_iter=50))[-1] for method in METHODS]
    curve = mass_curve(problem.r, problem.c, problem.cost, alphas=[0, 0.5, 1])
    for figure in (gap_figure(results, 0.0), gap_figure(results), violation_figure(results), mass_curve_figure(curve)):
        assert np.isfinite(go.Figure(figure).data[0].y).all()


def test_a_cost_below_the_optimum_is_drawn_below_zero_and_epsilon_on_the_same_scale():
    result = solve(PROBLEM, "sinkhorn", epsilon=0.01)
    figure = gap_figure([result], result.cost + 0.01)
    height = figure["data"][0]["y"][-1]
    assert figure["layout"]["yaxis"]["range"][0] < height < 0
    assert figure["layout"]["shapes"][0]["y0"] == pytest.approx(-height)


def test_a_feasible_plan_is_drawn_under_machine_zero_and_its_iterate_above():
    figure = violation_figure([solve(PROBLEM, "apdagd", max_iter=3)])
    before, after = figure["data"][:2]
    assert after["y"][-1] < figure["layout"]["shapes"][0]["y0"] < before["y"][-1]


def test_every_method_has_a_color_of_its_own_even_a_new_one(monkeypatch):
    monkeypatch.setitem(METHODS, "new", dataclasses.replace(METHODS["sinkhorn"], name="new"))
    assert len({algorithm_line(method)["color"] for method in METHODS}) == len(METHODS)


def test_the_moving_curves_get_most_of_the_violation_plot_at_their_true_heights():
    result = list(iterate(PROBLEM, "apdagd"))[-1]
    figure = violation_figure([result])
    bottom, top = figure["layout"]["yaxis"]["range"]
    drawn = figure["data"][0]["y"]
    assert list(drawn) == [record.residual for record in result.history]
    assert np.ptp(np.log10(drawn)) > 0.45 * (top - bottom)
    assert bottom < np.log10(figure["data"][1]["y"]).min()


def test_a_relative_accuracy_is_drawn_in_percent():
    result = solve(PROBLEM, "sinkhorn", rtol=0.02)
    figure = gap_figure([result], result.cost / 1.02)
    assert figure["data"][0]["y"][-1] == pytest.approx(figure["layout"]["shapes"][0]["y0"])
    assert "1%" in figure["layout"]["yaxis"]["ticktext"]
