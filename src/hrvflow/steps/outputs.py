"""Writing a figure with the numbers behind it, or a table."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from hrvflow.base.errors import Unsupported
from hrvflow.base.tables import write_table
from hrvflow.papers import drawing
from hrvflow.papers.paper import Output


def write_output(make: Callable[[], Output], path: Path, simulated: bool) -> dict[str, str]:
    """Write `path`, a PNG or a TSV, with its sister files, and return its note or why it cannot be made.

    The job has promised these files, so what the data turn out not to support is written as a notice.
    """
    with drawing.styled():
        try:
            output = make()
            outcome = {"note": output.note}
        except Unsupported as reason:
            notice = drawing.notice(f"Not available: {reason}") if path.suffix == ".png" else None
            output = Output(pd.DataFrame({"status": ["not available"], "reason": [str(reason)]}), notice)
            outcome = {"lacks": str(reason)}
        if output.figure:
            drawing.save(output.figure, path, simulated)
    write_table(path.with_suffix(".tsv"), output.table, simulated)
    return outcome
