"""ECG in EDF and continuous EDF+."""

import re
import warnings
from pathlib import Path

import numpy as np

from hrvflow.base.arrays import FloatArray
from hrvflow.base.errors import RecordError
from hrvflow.readers.recording import Ecg, ReadOptions, ecg_channels, header_clock

IS_ECG = True
_MILLIVOLTS = {"v": 1000.0, "mv": 1.0, "uv": 1e-3, "µv": 1e-3}


def matches(path: Path, head: bytes) -> bool:
    return head.startswith(b"0       ") and bool(re.match(rb"(.\d\D.\d\D.\d){2}", head[168:184]))


def read(path: Path, options: ReadOptions) -> Ecg:
    import edfio

    try:
        with warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always")
            edf = edfio.read_edf(path, lazy_load_data=True, header_encoding="latin-1")
        if edf.reserved.startswith("EDF+D") and not edf.is_continuous:
            raise RecordError(f"{path}: is discontinuous EDF+; split it into continuous recordings")
        channels = ecg_channels(path, edf.labels, options.lead, [0] if len(edf.labels) == 1 else [])
        rate_hz = edf.signals[channels[0]].sampling_frequency
        signals = [
            edf.signals[index] for index in channels if edf.signals[index].sampling_frequency == rate_hz
        ]
        length = signals[0].samples_per_data_record * edf.num_data_records
        clock_s = header_clock(edf.starttime.hour, edf.starttime.minute, edf.starttime.second)
        scales = [_MILLIVOLTS.get(signal.physical_dimension.lower(), 1.0) for signal in signals]
        if not 0 < rate_hz < np.inf or not all(
            np.isfinite(s.get_data_slice(0, 1 / rate_hz)).all() for s in signals
        ):
            raise ValueError("its sampling rate or calibration is impossible")
    except RecordError:
        raise
    except Exception as error:  # edfio raises many kinds on damaged files
        raise RecordError(f"{path}: the EDF file is damaged or cut short ({error})") from error

    def read_samples(start: int, stop: int) -> FloatArray:
        stop_s = min(stop / rate_hz, edf.duration)
        return (
            np.column_stack([signal.get_data_slice(start / rate_hz, stop_s) for signal in signals]) * scales
        )

    note = "; ".join(str(complaint.message) for complaint in complaints)
    return Ecg(rate_hz, length, [signal.label for signal in signals], read_samples, clock_s, note)
