import shutil

import numpy as np
import pytest

from hrvflow import HrvflowError, read_beats
from support.running import table


def test_real_exports_are_read_by_content(data, tmp_path):
    expected = table(data / "devices/expected.tsv").query("n_rr > 0")
    assert len(expected) == 10
    for row in expected.itertuples():
        beats = read_beats(shutil.copy(data / "devices" / row.file, tmp_path / "nameless"), cleaning="none")
        assert (beats.kept.sum(), round(beats.rr_ms.mean(), 3)) == (row.n_rr, row.mean_rr_ms), row.file


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("polar_hrm/reject_hr_mode.hrm", "bpm"),
        ("polar_sensor_logger/reject_hr.txt", "bpm"),
        ("garmin_fit/reject_no_hrv.fit", "no RR intervals"),
    ],
)
def test_files_without_intervals_are_refused(data, name, cause):
    with pytest.raises(HrvflowError, match=f"{name}.*{cause}"):
        read_beats(data / "devices" / name)


@pytest.mark.parametrize(
    ("name", "gaps"),
    [
        ("empatica_ibi/ibi_01.csv", 202),
        ("empatica_ibi/ibi_03.csv", 2),
        ("hrv_logger/logger_01.csv", 0),
        ("time_rr/two_col_02.csv", 0),
    ],
)
def test_gaps_are_found_and_jitter_is_not_taken_for_them(data, name, gaps):
    assert (~read_beats(data / "devices" / name).follows[1:]).sum() == gaps


@pytest.mark.parametrize(
    ("name", "clock_s"),
    [
        ("polar_hrm/hrm_01.hrm", 32249),
        ("polar_sensor_logger/ppi_01.txt", 41981.224),
        ("hrv_logger/logger_01.csv", None),
        ("empatica_ibi/ibi_03.csv", None),
    ],
)
def test_only_local_times_give_a_clock(data, name, clock_s):
    assert read_beats(data / "devices" / name).clock_s == pytest.approx(clock_s)


def test_blocked_pulses_are_listed_but_not_kept(data):
    assert (~read_beats(data / "devices/polar_sensor_logger/ppi_01.txt", cleaning="labels").kept).sum() == 21


def test_ishne_beats_are_detected_where_its_annotations_are(data):
    annotated = read_beats(data / "devices/ishne/ann_01.ann").time_s
    detected = read_beats(data / "devices/ishne/signal_01.ecg").time_s
    assert np.mean([np.abs(detected - time_s).min() < 0.15 for time_s in annotated[annotated < 298]]) > 0.98


def test_an_edf_with_mixed_rates_gives_its_ecg(data):
    from hrvflow.readers.formats import read_recording
    from hrvflow.readers.recording import ReadOptions

    ecg = read_recording(data / "devices/edf/faros_01.edf", ReadOptions())
    assert (ecg.leads, ecg.rate_hz, ecg.read(0, ecg.length).shape) == (["ECG"], 500, (78 * 500, 1))
