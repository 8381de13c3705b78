"""Wessel et al. 2000: entropies of the autoregressive spectrum, alone and in subsets of parameters."""

from hrvflow.papers.paper import Paper
from hrvflow.papers.wessel.claims import CLAIMS
from hrvflow.papers.wessel.figures import ITEMS

PAPER = Paper(
    "Wessel et al.: renormalised and amplitude-adjusted entropy",
    "Wessel N, Schumann A, Schirdewan A, Voss A, Kurths J. Entropy measures in heart rate variability data"
    " (2000).",
    ITEMS,
    CLAIMS,
    statistics=("discriminant_summary", "discriminant_scores"),
)
