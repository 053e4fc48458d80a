"""Part 2 of the lesson: the problem that static/panels/prices.js lets the student set fees on."""

import numpy as np

from potcore import Result
from potcore.duality.prices import HIGHEST_FEE, fees_of
from potcore.ui.panels import Content


def prices_panel(result: Result) -> Content:
    problem = result.problem
    sides = ("Bakery", "bakery", "has", problem.r), ("Café", "cafe", "takes", problem.c)
    return {
        "kind": "prices",
        "places": [
            {"name": f"{name} {number}", "side": side, "words": f"{verb} {weight:g} kg", "weight": weight}
            for name, side, verb, weights in sides
            for number, weight in enumerate(weights, 1)
        ],
        "routes": [
            {"ends": [i, len(problem.r) + j], "cost": cost, "moved": result.plan[i, j]}
            for (i, j), cost in np.ndenumerate(problem.cost)
        ],
        "mass": problem.mass,
        "planCost": result.cost,
        "bestFees": fees_of(result),
        "highestFee": HIGHEST_FEE,
    }
