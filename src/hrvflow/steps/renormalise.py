"""The cohort-level step of `spectral_entropy`: every spectrum against a healthy reference."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from hrvflow.base.arrays import FloatArray
from hrvflow.base.errors import HrvflowError, Unsupported, require
from hrvflow.base.store import Store, write_store
from hrvflow.measures import renormalised
from hrvflow.measures.family import Measurements
from hrvflow.measures.renormalised import MEASURES, CohortMeasure

SHOWN = "delta_h_window"  # the measure of Kurths' figure 3 and of the claim about the reference
OTHER_REFERENCES = 10


def renormalise_spectra(task: Mapping[str, Any], batches: Sequence[str], output: Path) -> None:
    store = Store(batches)
    if task["named"] and task["named"] not in store.facts:
        raise HrvflowError(f"reference_record: {task['named']} is excluded or cannot be read; name another.")
    names = [measure.spectrum for measure in MEASURES]
    spectra: dict[str, dict[str, FloatArray]] = {name: {} for name in names}
    for key in store.facts:
        for name, power in store.arrays(key, *names).items():
            spectra[name][key] = renormalised.distribution(power)
    results = {key: Measurements([measure.column.name for measure in MEASURES]) for key in store.facts}
    references = {}
    for measure in MEASURES:
        known = spectra[measure.spectrum]
        healthy = {key: known[key] for key in task["healthy"] if key in known}
        reference = task["named"] or (renormalised.most_disordered(healthy) if healthy else None)
        references[measure.column.name] = reference if reference in known else None
        ranked = [key for key in renormalised.by_entropy(healthy) if key != reference]
        spread = np.unique(
            np.linspace(0, len(ranked) - 1, min(len(ranked), OTHER_REFERENCES)).round().astype(int)
        )
        for key, out in results.items():
            with out.attempt([measure.column]):
                require(key in known, store.facts[key]["reasons"].get(measure.source, ""))
                require(
                    reference in known,
                    "no reference spectrum: needs a usable reference_group or reference_record",
                )
                _compare(
                    measure, known[key], known[str(reference)], [known[ranked[at]] for at in spread], out
                )
    columns = [asdict(measure.column) | {"family": "spectral_entropy"} for measure in MEASURES]
    with write_store(output, columns=columns, references=references) as add:
        for key, out in results.items():
            add(key, {"values": out.values, "reasons": out.reasons}, out.arrays)


def _compare(
    measure: CohortMeasure,
    spectrum: FloatArray,
    reference: FloatArray,
    others: list[FloatArray],
    out: Measurements,
) -> None:
    out.put({measure.column.name: measure.compare(reference, spectrum)})
    if measure.column.name == SHOWN:
        under_others = np.full(len(others), np.nan)
        for at, other in enumerate(others):
            with suppress(Unsupported):
                under_others[at] = measure.compare(other, spectrum)
        renormalised_reference = renormalised.renormalise(reference, spectrum).reference
        out.arrays.update(
            spectrum=spectrum, renormalised_reference=renormalised_reference, other_references=under_others
        )
