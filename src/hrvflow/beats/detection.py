"""From a raw ECG to intervals: chunk by chunk, in the best lead, with suspect beats flagged."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from hrvflow.base import limits
from hrvflow.base.arrays import BoolArray, FloatArray, IntArray
from hrvflow.base.errors import RecordError
from hrvflow.beats.r_peaks import REFRACTORY_S, LeadBeats, find_r_peaks
from hrvflow.readers.recording import NORMAL, UNCLASSIFIED, Ecg, Intervals

CHUNK_S, MARGIN_S, EXCERPT_S = 300, 10, 10
RATE_RANGE_HZ = (100, 20_000)
BETTER_BY = 0.02  # the gain in quality for which the lead is changed
COUNT_WEIGHT = 0.25  # a lead that shows half as many beats as another loses a sixth of its quality
MIN_LIKENESS = 0.7  # a beat less like the median one is noise, or ventricular
PREMATURE_SHARE, RHYTHM_BEATS = 0.85, 11
# Beats found in noise resemble each other by chance, but they do not stand out from what lies between them.
MIN_KURTOSIS = 3.5


@dataclass(frozen=True)
class Detection:
    intervals: Intervals
    excerpt: dict[str, FloatArray]  # a few seconds of the cleanest ECG, for figures


class _Chunk(NamedTuple):
    samples: IntArray
    misshapen: BoolArray
    lead: int


def detect_intervals(path: Path, ecg: Ecg) -> Detection:
    if not RATE_RANGE_HZ[0] <= ecg.rate_hz <= RATE_RANGE_HZ[1]:
        raise RecordError(
            f"{path}: beats need {RATE_RANGE_HZ[0]} to {RATE_RANGE_HZ[1]} Hz, not {ecg.rate_hz:g}"
        )
    edges = np.linspace(0, ecg.length, max(1, round(ecg.length / ecg.rate_hz / CHUNK_S)) + 1).astype(int)
    margin = int(MARGIN_S * ecg.rate_hz)
    upright: dict[int, bool] = {}
    chunks: list[_Chunk] = []
    excerpt, best_quality, lead = {}, 0.0, None
    for start, stop in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        first = max(0, start - margin)
        leads_mv = ecg.read(first, min(ecg.length, stop + margin)).T if stop > start else np.empty((0, 0))
        found = {at: find_r_peaks(each, ecg.rate_hz, upright.get(at)) for at, each in enumerate(leads_mv)}
        found = {
            at: beats for at, beats in found.items() if beats.quality > 0 and beats.kurtosis > MIN_KURTOSIS
        }
        if not found:
            continue
        lead = _best_lead(found, lead)
        beats = found[lead]
        upright[lead] = beats.upright
        # Chunks overlap, and each takes up after the last beat of the one before, so none is lost or doubled.
        after = (
            max(start - margin // 2, chunks[-1].samples[-1] + REFRACTORY_S * ecg.rate_hz) if chunks else -1
        )
        own = (first + beats.samples > after) & (first + beats.samples < stop)
        if own.any():
            chunks.append(_Chunk(first + beats.samples[own], beats.likeness[own] < MIN_LIKENESS, lead))
        if beats.quality > best_quality:
            best_quality, excerpt = beats.quality, _excerpt(leads_mv[lead], beats.samples, ecg.rate_hz)
    if not chunks:
        raise RecordError(
            f"{path}: no heartbeats were found in {', '.join(ecg.leads)}; the signal is flat or noise"
        )
    return Detection(_intervals(path, ecg, chunks), excerpt)


def _best_lead(found: dict[int, LeadBeats], current: int | None) -> int:
    """A lead that hides the ectopic beats looks the cleanest, so the number of beats weighs in."""
    most = max(beats.samples.size for beats in found.values())
    scores = {at: beats.quality * (beats.samples.size / most) ** COUNT_WEIGHT for at, beats in found.items()}
    return max(scores, key=lambda at: scores[at] + BETTER_BY * (at == current))


def premature(rr_ms: FloatArray) -> BoolArray:
    """Intervals well below both the local median and their predecessor: their closing beats came early."""
    rhythm_ms = ndimage.median_filter(rr_ms, RHYTHM_BEATS, mode="mirror")
    # In bigeminy the median is itself short or long, but the mean of two intervals is still the rhythm.
    pairs_ms = ndimage.median_filter(
        (rr_ms + np.append(rr_ms[1:], rr_ms[-1:])) / 2, RHYTHM_BEATS, mode="mirror"
    )
    short = rr_ms < PREMATURE_SHARE * np.maximum(rhythm_ms, pairs_ms)
    sudden = short & (rr_ms < PREMATURE_SHARE * np.append(rhythm_ms[:1], rr_ms[:-1]))
    run = np.cumsum(~short)  # a run of short intervals counts from its sudden onset
    return short & (np.maximum.accumulate(np.where(sudden, run, -1)) == run)


def _intervals(path: Path, ecg: Ecg, chunks: list[_Chunk]) -> Intervals:
    samples = np.concatenate([chunk.samples for chunk in chunks])
    limits.check_beats(path, samples.size)
    lead = np.concatenate([np.full(chunk.samples.size, chunk.lead) for chunk in chunks])
    suspect = np.concatenate([chunk.misshapen for chunk in chunks])
    if samples.size > 1:
        suspect[1:] |= premature(np.diff(samples) * 1000 / ecg.rate_hz)
    intervals = Intervals.from_samples(
        samples, ecg.rate_hz, np.where(suspect, UNCLASSIFIED, NORMAL), ecg.clock_s
    )
    # Two leads peak at different moments, so an interval that spans a change of lead is not to be trusted.
    label = np.where(np.diff(lead) != 0, UNCLASSIFIED, intervals.label)
    used = ", ".join(
        f"{ecg.leads[at]} ({n / lead.size:.0%})" for at, n in Counter(lead.tolist()).most_common()
    )
    return replace(
        intervals, label=label, note="; ".join(filter(None, [f"beats detected in {used}", ecg.note]))
    )


def _excerpt(lead_mv: FloatArray, samples: IntArray, rate_hz: float) -> dict[str, FloatArray]:
    first = max(0, int(samples[samples.size // 2] - 0.5 * rate_hz)) if samples.size > 30 else 0
    ecg_mv = lead_mv[first : first + int(EXCERPT_S * rate_hz)].copy()
    inside = samples[(samples >= first) & (samples < first + ecg_mv.size)]
    return {
        "ecg_mv": ecg_mv,
        "ecg_time_s": np.arange(ecg_mv.size) / rate_hz,
        "r_peak_s": (inside - first) / rate_hz,
    }
