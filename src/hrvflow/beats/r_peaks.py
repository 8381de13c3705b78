"""R peaks in one chunk of one lead, and how far that lead can be trusted."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal
from sleepecg import detect_heartbeats

from hrvflow.base.arrays import FloatArray, IntArray

QRS_BAND_HZ, SLOPE_BAND_HZ = (5, 30), (10, 40)
REFRACTORY_S = 0.2
# Pan and Tompkins' test for T waves, used here in both directions so that it rejects tall P waves too.
WAVE_REACH_S, WAVE_SLOPE_SHARE = 0.36, 0.5
HALF_QRS_S, HALF_WIDE_QRS_S, PEAK_SEARCH_S = 0.1, 0.15, 0.06
COMPARED_BEATS = 4
SHORTEST_S, FLAT_S, FEWEST_BEATS = 3.0, 2.0, 3


@dataclass(frozen=True)
class LeadBeats:
    samples: IntArray
    likeness: FloatArray  # of each beat: its correlation with the median beat
    quality: float  # from 0 to 1; see _quality
    kurtosis: float  # of the QRS band: 3 for noise, and far more for an ECG
    upright: bool


def find_r_peaks(lead_mv: FloatArray, rate_hz: float, upright: bool | None) -> LeadBeats:
    """`upright` is the polarity to time the beats by, if an earlier chunk has settled it."""
    lead_mv = _bridged(lead_mv)
    live = _live_spans(lead_mv, rate_hz)
    found = [start + detect_heartbeats(lead_mv[start:stop], rate_hz) for start, stop in live]
    if sum(map(len, found)) < FEWEST_BEATS:
        return LeadBeats(np.empty(0, np.int64), np.empty(0), 0.0, 0.0, True)
    samples = _without_waves(np.concatenate(found), _band(lead_mv, SLOPE_BAND_HZ, rate_hz), rate_hz)
    qrs = _band(lead_mv, QRS_BAND_HZ, rate_hz)
    around = _around(samples, PEAK_SEARCH_S * rate_hz, qrs.size)
    if upright is None:
        upright = bool(np.median(qrs[around].max(axis=1)) >= np.median(-qrs[around].min(axis=1)))
    samples = _highest(qrs if upright else -qrs, around)
    power = np.concatenate([qrs[start:stop] for start, stop in live]) ** 2
    kurtosis = float(np.mean(power**2) / np.mean(power) ** 2)
    around = _around(samples, HALF_QRS_S * rate_hz, qrs.size)
    likeness, quality = _likeness(qrs[around]), _quality(qrs, around, rate_hz)
    return LeadBeats(samples, likeness, quality, kurtosis, upright)


def _bridged(lead_mv: FloatArray) -> FloatArray:
    known = np.flatnonzero(np.isfinite(lead_mv))
    if known.size == lead_mv.size:
        return lead_mv
    return np.interp(np.arange(lead_mv.size), known, lead_mv[known]) if known.size else np.zeros(lead_mv.size)


def _live_spans(lead_mv: FloatArray, rate_hz: float) -> list[tuple[int, int]]:
    """The spans between stretches of straight line, in which the detector's thresholds would collapse."""
    moving = np.flatnonzero(np.abs(np.diff(lead_mv, 2)) > 1e-9)
    spans = np.split(moving, np.flatnonzero(np.diff(moving) > FLAT_S * rate_hz) + 1)
    return [
        (span[0], span[-1] + 3) for span in spans if span.size and span[-1] - span[0] >= SHORTEST_S * rate_hz
    ]


def _band(lead_mv: FloatArray, band_hz: tuple[float, float], rate_hz: float) -> FloatArray:
    return np.asarray(
        signal.sosfiltfilt(signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos"), lead_mv)
    )


def _around(samples: IntArray, reach: float, size: int) -> IntArray:
    return np.clip(samples[:, None] + np.arange(-int(reach), int(reach) + 1), 0, size - 1)


def _highest(values: FloatArray, around: IntArray) -> IntArray:
    return np.unique(around[np.arange(len(around)), values[around].argmax(axis=1)])


def _without_waves(samples: IntArray, sharp: FloatArray, rate_hz: float) -> IntArray:
    """Centre each detection on its steepest part, and of two close ones drop a much flatter one."""
    slope = np.sqrt(np.abs(ndimage.uniform_filter1d(np.gradient(sharp) ** 2, int(HALF_QRS_S * rate_hz))))
    first, *rest = _highest(slope, _around(samples, HALF_QRS_S * rate_hz, slope.size)).tolist()
    beats = [first]
    for sample in rest:
        apart_s = (sample - beats[-1]) / rate_hz
        flatter, steeper = sorted((beats[-1], sample), key=slope.__getitem__)
        is_wave = apart_s < WAVE_REACH_S and slope[flatter] < WAVE_SLOPE_SHARE * slope[steeper]
        if apart_s < REFRACTORY_S or is_wave:
            beats[-1] = steeper
        else:
            beats.append(sample)
    return np.array(beats)


def _likeness(beats: FloatArray) -> FloatArray:
    template = np.median(beats, axis=0)
    sizes = np.linalg.norm(beats, axis=1) * np.linalg.norm(template)
    return np.asarray((beats * template).sum(axis=1) / (sizes + 1e-30))


def _quality(qrs: FloatArray, around: IntArray, rate_hz: float) -> float:
    """How alike the beats are, times the shares of the signal's energy and of its time that they account for.

    Each beat is compared with the likest of those before it, so that ectopic beats cost a lead little.
    """
    shapes = qrs[around] / (np.linalg.norm(qrs[around], axis=1, keepdims=True) + 1e-30)
    lags = range(1, min(COMPARED_BEATS + 1, max(2, len(shapes))))
    alike = np.max([(shapes * np.roll(shapes, lag, axis=0)).sum(axis=1) for lag in lags], axis=0)
    samples = around[:, around.shape[1] // 2]
    steps, inside = np.diff(samples), np.unique(_around(samples, HALF_WIDE_QRS_S * rate_hz, qrs.size))
    energy = (qrs[inside] ** 2).sum() / (qrs**2).sum()
    return float(alike.mean() * energy * steps[steps < SHORTEST_S * rate_hz].sum() / qrs.size)
