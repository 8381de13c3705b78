"""One paper's figures, tables and verdicts."""

import importlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from hrvflow.base.errors import Unsupported, require
from hrvflow.base.files import write_json, write_text
from hrvflow.base.tables import read_table
from hrvflow.papers.evidence import Evidence
from hrvflow.papers.paper import Claim, Item, Paper
from hrvflow.papers.verdicts import NOT_TESTABLE
from hrvflow.steps.collect import by_family
from hrvflow.steps.outputs import write_output
from hrvflow.steps.results import Results

NO_VERDICT = "simulated data passes no verdict"


def render_paper(
    task: Mapping[str, Any], results: Results, stored: Sequence[str], statistics: Sequence[str], summary: Path
) -> None:
    """`summary` lies in work/papers/ of the study's folder, and tells the report what was made."""
    paper: Paper = importlib.import_module(task["module"]).PAPER
    folder = summary.parents[2] / task["paper"]
    stores = by_family(stored)
    evidence = Evidence(
        results.records,
        results.units,
        {name: results.resolve(analysis) for name, analysis in task["analyses"].items()},
        stores,
        {Path(path).stem: read_table(path) for path in statistics},
        task["colours"],
        task["settings"],
    )
    items = [
        _render(item, lacks, replace(evidence, analysis=item.needs.analysis), folder, task["simulated"])
        for item, lacks in zip(paper.items, task["item_lacks"], strict=True)
    ]
    for item in paper.items:  # for `snakemake --report`, which takes captions from files
        write_text(
            summary.with_name(f"{task['paper']}_{item.name}.rst"),
            "**Simulated data.** " * task["simulated"] + item.caption + "\n",
        )
    claims = [
        {
            "paper": task["paper"],
            **_judge(claim, lacks, replace(evidence, analysis=claim.needs.analysis), task["simulated"]),
        }
        for claim, lacks in zip(paper.claims, task["claim_lacks"], strict=True)
    ]
    write_json(
        summary,
        {
            "name": task["paper"],
            "title": paper.title,
            "citation": paper.citation,
            "items": items,
            "claims": claims,
        },
    )


def _render(item: Item, lacks: str, evidence: Evidence, folder: Path, simulated: bool) -> dict[str, str]:
    path = folder / (item.name + item.suffixes[0])
    described = {"name": item.name, "file": path.name, "caption": item.caption, "published": item.published}
    if lacks:
        for suffix in item.suffixes:  # from a run whose sheets supported it
            path.with_suffix(suffix).unlink(missing_ok=True)
        return described | {"lacks": lacks}
    return (
        described | {"basis": evidence.basis()} | write_output(partial(item.make, evidence), path, simulated)
    )


def _judge(claim: Claim, lacks: str, evidence: Evidence, simulated: bool) -> dict[str, Any]:
    row = {"claim": claim.text, "published": claim.published, "basis": "" if lacks else evidence.basis()}
    try:
        require(not lacks, lacks)
        finding = claim.test(evidence)
    except Unsupported as reason:
        return row | {"verdict": NOT_TESTABLE, "reason": NO_VERDICT if simulated else str(reason)}
    return row | {
        **dict(
            zip(
                ("ours", "ours_low", "ours_high"),
                (round(float(x), 12) for x in finding.estimate),
                strict=True,
            )
        ),
        "statistic": finding.statistic,
        "n": finding.n,
        "rule": finding.rule,
        "detail": finding.detail,
        **({"verdict": NOT_TESTABLE, "reason": NO_VERDICT} if simulated else {"verdict": finding.verdict}),
    }
