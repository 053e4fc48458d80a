"""The problems and plans that the lesson can work on."""

from potcore.infeasibility import bakeries, palettes

PROBLEMS = {"Bakeries": bakeries, "Photo palettes": palettes}
#: What Round-POT is given to repair.
INPUTS = ("Sinkhorn's plan", "One iteration", "A bad guess")
