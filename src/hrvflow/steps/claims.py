"""Gathering the papers' verdicts into claims.tsv."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from hrvflow.base.files import read_json
from hrvflow.base.tables import write_table

COLUMNS = [
    "paper",
    "claim",
    "published",
    "statistic",
    "ours",
    "ours_low",
    "ours_high",
    "n",
    "verdict",
    "reason",
    "detail",
    "rule",
    "basis",
]


def collect_claims(summaries: Sequence[str], output: Path, simulated: bool) -> None:
    rows = [
        {"reason": "", "detail": "", **claim}
        for path in summaries
        for claim in read_json(Path(path))["claims"]
    ]
    write_table(output, pd.DataFrame(rows, columns=COLUMNS), simulated)
