"""The navigation bar: each route, which is also the name of a script in pages/, and its title."""

PAGES = {
    "start": "Start",
    "color": "Color transfer",
    "registration": "Registration",
    "infeasibility": "Infeasibility",
    "solvers": "Solvers",
    "playground": "Playground",
    "adaptation": "Adaptation",
    "experiments": "Experiments",
}
