"""Arzeno et al. 2007: noise titration and other indices as predictors of death in heart failure."""

from hrvflow.papers.arzeno.claims import CLAIMS
from hrvflow.papers.arzeno.figures import ITEMS
from hrvflow.papers.paper import Paper

PAPER = Paper(
    "Arzeno et al.: heart rate chaos and mortality",
    "Arzeno NM, Kearney MT, Eckberg DL, Nolan J, Poon CS. Heart rate chaos as a mortality predictor in mild"
    " to moderate heart failure (2007).",
    ITEMS,
    CLAIMS,
    statistics=("cox", "logrank", "kaplan_meier"),
)
