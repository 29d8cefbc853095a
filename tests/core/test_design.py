import math

import numpy as np
import pytest
from numpy.polynomial.legendre import legval

from soundvane.core import (
    Directivity,
    Frame,
    SoundvaneError,
    effective_leakage,
    leakage,
    leakage_matrices,
    load_directivity,
    study,
)
from soundvane.core.directivity.expansion import amplitude_coefficients, power_coefficients
from support import array_of

PAPER_G = {
    "tf6": [0.4886, 0.8463, 1.0925, 1.2927, 1.4658, 1.7617, 2.0146, 2.4430],
    "tf8": [0.4886, 0.7464, 0.8921, 1.0939, 1.2720, 1.5741, 1.6634, 2.0790],
    "tf12": [0.4886, 0.6415, 0.6910, 0.8432, 0.9271, 1.4355, 1.2741, 1.9012],
    "tf24": [0.4886, 0.6158, 0.7096, 0.6733, 0.3873, 0.7794, 0.9808, 1.3821],
}
PAPER_STUDY = {math.inf: [0.47, 0.31, 0.00, 0.08], 40: [0.59, 0.45, 0.29, 0.22], 20: [4.15, 3.61, 2.94, 2.08]}


@pytest.mark.parametrize("frame", PAPER_G)
def test_leakage_has_the_reference_values(frame):
    np.testing.assert_allclose(leakage(array_of(frame).frame)[[0, 1, 2, 3, 4, 6, 8, 12]], PAPER_G[frame], atol=0.001)


def test_leakage_of_any_axes_follows_the_addition_theorem():
    frame = Frame.from_axes(np.random.default_rng(0).normal(size=(7, 3)))
    dual, cosines = np.linalg.pinv(frame.axes).T, frame.axes @ frame.axes.T
    expected = [
        np.sum((2 * n + 1) / (4 * np.pi) * legval(cosines, np.eye(13)[n]) * cosines * (dual @ dual.T))
        for n in range(13)
    ]
    np.testing.assert_allclose(leakage(frame) ** 2, expected)
    np.testing.assert_allclose(leakage_matrices(frame, 0)[0], np.eye(3) / np.sqrt(4 * np.pi), atol=1e-12)


@pytest.mark.parametrize("snr_db", PAPER_STUDY)
@pytest.mark.parametrize("frame", PAPER_G)
def test_the_study_has_the_reference_values(frame, snr_db):
    result, expected = study(array_of(frame), snr_db=snr_db), PAPER_STUDY[snr_db][list(PAPER_G).index(frame)]
    assert [band.nominal_hz for band in result.bands] == [63, 125, 250, 500, 1000, 2000, 4000, 8000, 16_000]
    np.testing.assert_allclose(result.median_direction_error_deg, expected, atol=0.02, rtol=0.03)
    np.testing.assert_allclose(result.median_level_error_db, 0.10, atol=0.02)
    assert (result.p95_direction_error_deg >= result.median_direction_error_deg).all()


def test_a_study_is_seeded_and_bounded():
    first, again, other = (
        study(array_of(), snr_db=20, directions=50, seed=seed).p95_level_error_db for seed in (1, 1, 2)
    )
    assert first.tolist() == again.tolist() != other.tolist()
    with pytest.raises(SoundvaneError, match="at most"):
        study(array_of(), directions=100_000, frequencies=1000)


def test_the_complex_fit_recovers_known_coefficients_and_lambda():
    known, angles = np.array([0.5 + 0.1j, 0.4, 0.1 - 0.1j]), np.linspace(0, 180, 61)
    pattern = Directivity.from_response("x", np.array([1000]), angles, legval(np.cos(np.radians(angles)), known)[None])
    np.testing.assert_allclose(amplitude_coefficients(pattern, np.array([1000]))[0], np.pad(known, (0, 6)), atol=1e-4)
    expected = np.linalg.norm(np.array([0.1, 0.1, 0.02**0.5]) * PAPER_G["tf8"][:3])
    assert effective_leakage(array_of("tf8").frame, pattern, np.array([1000])) == pytest.approx(expected, abs=1e-3)


def test_the_power_of_an_ideal_cardioid_is_a_third_a_half_and_a_sixth():
    a = power_coefficients(load_directivity("cardioid"), np.array([500]))[0]
    np.testing.assert_allclose(a, np.pad([1 / 3, 1 / 2, 1 / 6], (0, len(a) - 3)), atol=1e-6)
