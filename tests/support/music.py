"""Simulated Holter ECG in MUSIC's format."""

import zlib
from functools import lru_cache

import numpy as np

from hrvflow.sources.simulated_beats import simulate_beats
from hrvflow.sources.simulated_ecg import simulate_ecg

PREFIX = "music-sudden-cardiac-death/1.0.1"


@lru_cache(maxsize=3)
def holter(record, hours):
    """The true beat times, the header, and the signal file, which is longer than its header says."""
    rng = np.random.default_rng(zlib.crc32(record.encode()))
    beat_s = simulate_beats("heart_failure", hours, 10 * 3600, rng).time_s
    clean = simulate_ecg(beat_s, 200, rng)
    leads = [
        np.round(100 * (gain * clean + rng.normal(0, noise, clean.size))).astype("<i2")
        for gain, noise in ((0.1, 0.08), (-1.2, 0.01), (0.6, 0.05))
    ]
    lines = [f"{record} 3 200 {clean.size} ", *(f"{record}.dat 16+0 100 16 0  {lead} " for lead in "XYZ")]
    return beat_s, "\r\n".join(lines).encode(), np.column_stack(leads).tobytes() + bytes(600)


def serve_music(server, mirror, records, hours):
    server.files[f"{PREFIX}/subject-info.csv"] = (mirror / PREFIX / "subject-info.csv").read_bytes()
    for record in records:
        for part, suffix in ((1, "hea"), (2, "dat")):
            server.files[f"{PREFIX}/Holter_ECG/{record}.{suffix}"] = lambda r=record, p=part: holter(
                r, hours
            )[p]
