import datetime

import edfio
import numpy as np
import pytest
import wfdb
from wfdb.processing import compare_annotations

from hrvflow import HrvflowError, read_beats
from hrvflow.beats.detection import premature
from hrvflow.sources.simulated_ecg import simulate_ecg
from support.music import holter
from support.series import wandering


def beat_times(beats):
    return np.append(beats.time_s[0] - beats.rr_ms[0] / 1000, beats.time_s)


def write_edf(path, **leads):
    size = min(map(len, leads.values())) // 250 * 250
    signals = [
        edfio.EdfSignal(lead[:size], 250, label=name, physical_range=(-5, 5), physical_dimension="mV")
        for name, lead in leads.items()
    ]
    edfio.Edf(signals, starttime=datetime.time(21, 30)).write(path)
    return path


def test_pooled_f1_on_mitdb(mirror):
    counts = np.zeros(3)
    for record in ("100", "103", "108", "203", "207"):
        reference = wfdb.rdann(str(mirror / "mitdb/1.0.0" / record), "atr")
        symbols = np.array(reference.symbol)
        found = np.round(beat_times(read_beats(mirror / f"mitdb/1.0.0/{record}.hea")) * 360)
        for start, stop in zip(
            reference.sample[symbols == "["], reference.sample[symbols == "]"], strict=True
        ):
            found = found[(found < start) | (found > stop)]
        result = compare_annotations(
            reference.sample[np.isin(symbols, list("NLRBAaJSVrFejnE/fQ?"))], found, 54
        )
        counts += result.tp, result.fp, result.fn
    assert 2 * counts[0] / (counts[0] + counts.sum()) >= 0.985


def test_the_best_lead_gives_every_beat_once_across_chunks(tmp_path, capsys):
    true_s, header, signal = holter("P1", 0.5)
    (tmp_path / "P1.hea").write_bytes(header + b"\nA comment without its mark\n")
    (tmp_path / "P1.dat").write_bytes(signal)
    assert beat_times(read_beats(tmp_path / "P1.hea")) == pytest.approx(true_s, abs=0.006)
    assert "Y (100%)" in capsys.readouterr().err
    (tmp_path / "P1.dat").write_bytes(signal[:100_000])
    with pytest.raises(HrvflowError, match="shorter than the header"):
        read_beats(tmp_path / "P1.hea")


def test_a_failing_lead_is_left_for_another_and_a_dead_stretch_has_no_beats(tmp_path):
    rng, true_s = np.random.default_rng(0), np.cumsum(wandering(1400)) / 1000
    first, second = simulate_ecg(true_s, 250, rng), simulate_ecg(true_s, 250, rng)
    first[250 * 280 :] = rng.normal(0, 0.1, first.size - 250 * 280)
    second[: 250 * 200] = second[250 * 700 : 250 * 760] = 0
    beats = read_beats(
        write_edf(tmp_path / "a.edf", ECG1=first, ECG2=second, Resp=first * 0), cleaning="labels"
    )
    found_s, visible_s = (
        beat_times(beats),
        true_s[(true_s < 280) | ((true_s > 300) & (true_s < 700)) | (true_s > 760)],
    )
    assert np.mean([np.abs(found_s - each).min() < 0.01 for each in visible_s]) > 0.99
    assert max(np.abs(true_s - each).min() for each in beats.time_s[beats.kept]) < 0.01
    assert beats.clock_s == 21.5 * 3600


def test_a_lead_can_be_named(tmp_path):
    ecg = simulate_ecg(np.arange(1, 40) * 0.8, 250, np.random.default_rng(0))
    path = write_edf(tmp_path / "a.edf", Belt=ecg * 0, Chest=ecg)
    with pytest.raises(HrvflowError, match="set `lead`"):
        read_beats(path)
    assert np.median(read_beats(path, lead="chest").rr_ms) == np.median(read_beats(path, lead=2).rr_ms) == 800


@pytest.mark.parametrize("amplitude", [0, 0.3])
def test_flat_lines_and_noise_have_no_beats(tmp_path, amplitude):
    with pytest.raises(HrvflowError, match="no heartbeats"):
        read_beats(write_edf(tmp_path / "a.edf", ECG=np.random.default_rng(0).normal(0, amplitude, 30_000)))


def test_premature_beats_are_flagged_by_timing():
    rr = np.full(120, 800.0)
    rr[10:12], rr[30:34], rr[60:90] = (550, 1050), (500, 500, 500, 1200), (560, 1040) * 15
    assert list(np.flatnonzero(premature(rr))) == [10, 30, 31, 32, *range(60, 90, 2)]


def test_breathing_and_a_missed_beat_are_not_flagged():
    rr = 900 + 90 * np.sin(np.arange(200) * 2 * np.pi / 5)
    rr[100] = 1800
    assert not premature(rr).any()


def test_a_lead_is_not_preferred_for_missing_the_ectopic_beats(tmp_path):
    rng, normal_s = np.random.default_rng(0), 1 + np.arange(150) * 1.6
    normal = simulate_ecg(normal_s, 250, rng)
    time_s = np.arange(normal.size) / 250
    wide = -sum(np.exp(-0.5 * ((time_s - each) / 0.025) ** 2) for each in normal_s[:-1] + 0.55)
    beats = read_beats(write_edf(tmp_path / "a.edf", ECG1=normal + 0.1 * wide, ECG2=normal + 2 * wide))
    assert beats.rr_ms.size >= 296
    assert not beats.kept.any()
