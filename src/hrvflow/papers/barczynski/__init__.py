"""Barczyński and Kubasik: net information flow in the delay map tells heart failure from health."""

from hrvflow.papers.barczynski.claims import CLAIMS
from hrvflow.papers.barczynski.figures import ITEMS
from hrvflow.papers.paper import Paper

PAPER = Paper(
    "Barczyński and Kubasik: net information flow",
    "Barczyński RJ, Kubasik A. Nonlinear methods in heart rate variability.",
    ITEMS,
    CLAIMS,
)
