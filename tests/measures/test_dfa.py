import neurokit2 as nk
import numpy as np
import pytest

from hrvflow import read_beats
from hrvflow.measures.dfa import fluctuation
from support import plain
from support.series import measure, wandering


def test_published_fluctuations(data):
    log_n, log_f = np.loadtxt(data / "oracles/dfa-expected.txt").T
    found = fluctuation(np.loadtxt(data / "oracles/dfa-input.txt"), np.round(10**log_n).astype(int))
    assert np.log10(found) == pytest.approx(log_f, abs=1e-5)


def test_the_kernel_equals_its_plain_twin():
    rr, boxes = wandering(1003, step_ms=8), np.array([4, 7, 16, 64])
    assert fluctuation(rr, boxes) == pytest.approx([plain.fluctuation(rr, n) for n in boxes])


def test_exponents_equal_neurokit():
    rr = wandering(3000)
    theirs = [
        nk.fractal_dfa(rr, scale=np.arange(least, most + 1), overlap=False)[0]
        for least, most in ((4, 16), (16, 64))
    ]
    assert list(measure("dfa", rr).values.values()) == pytest.approx(theirs)


def test_white_noise_and_its_sum():
    noise = np.random.default_rng(0).standard_normal(50_000)
    assert measure("dfa", 800 + noise).values["dfa_alpha2"] == pytest.approx(0.5, abs=0.03)
    assert measure("dfa", 800 + np.cumsum(noise) / 5).values["dfa_alpha2"] == pytest.approx(1.5, abs=0.03)


@pytest.mark.parametrize(
    ("pattern", "alpha1"),
    [("nsr2db/*/*.ecg", 1.22), ("nsrdb/*/*.atr", 1.14), ("chf2db/*/*.ecg", 0.84), ("chfdb/*/*.ecg", 0.79)],
)
def test_mean_exponent_of_each_database(mirror, pattern, alpha1):
    found = [
        measure("dfa", read_beats(path, cleaning="labels")).values["dfa_alpha1"]
        for path in mirror.glob(pattern)
    ]
    assert np.mean(found) == pytest.approx(alpha1, abs=0.02)
