"""What a paper declares: its figures, tables and claims, and what each of them needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from hrvflow.papers.evidence import Evidence
    from hrvflow.papers.verdicts import Finding


@dataclass(frozen=True)
class Needs:
    """What can be known to be lacking from the config and sheets alone."""

    analysis: str = ""  # a key of the config's `analyses`
    groups: int = 1
    families: Sequence[str] = ()
    ecg: bool = False


@dataclass(frozen=True)
class Output:
    table: "pd.DataFrame"  # the table itself, or the numbers behind the figure
    figure: "Figure | None" = None
    note: str = ""


@dataclass(frozen=True)
class Item:
    name: str  # figure_N or table_N, with the paper's own number
    make: "Callable[[Evidence], Output]"
    needs: Needs
    caption: str
    published: str = ""

    @property
    def suffixes(self) -> tuple[str, ...]:
        return (".png", ".pdf", ".tsv") if self.name.startswith("figure") else (".tsv",)


@dataclass(frozen=True)
class Claim:
    text: str
    published: str
    needs: Needs
    test: "Callable[[Evidence], Finding]"


@dataclass(frozen=True)
class Paper:
    title: str
    citation: str
    items: Sequence[Item]
    claims: Sequence[Claim]
    statistics: Sequence[str] = ()  # the tables under statistics/ that it draws from

    @property
    def needs(self) -> list[Needs]:
        return [*(item.needs for item in self.items), *(claim.needs for claim in self.claims)]
