import numpy as np
import pytest
import soundfile
from chamber import FULL_SCALE_PA, REFERENCE_PA, Chamber, peak

from soundvane.calibration import calibrate, save_calibration
from soundvane.calibration.grid import GRID_HZ
from soundvane.core import Scene, Simulator, SoundvaneError, Source
from support import IMPEDANCE, RATE, analysed, between, error_deg, pink, tone, toward

UNUSED_DIRECTIONS = [toward(23, 17), toward(-111, -38), toward(160, 61)]


def assert_reads_true(chamber, calibration, degrees, decibels, low_hz=125, rate=RATE):
    for direction in UNUSED_DIRECTIONS:
        samples = chamber.hear(pink(2, rate, octave_pa=0.2), direction, 1e4, rate)
        reading = analysed(chamber.array, samples, rate, corrections=calibration.corrections(chamber.array)).reading()
        chosen = between(reading, low_hz, 8000)
        assert error_deg(reading.by_band, direction)[chosen].max() < degrees
        np.testing.assert_allclose(
            reading.by_band.intensity_level_db[chosen], 10 * np.log10(0.04 / IMPEDANCE / 1e-12), atol=decibels
        )
        np.testing.assert_allclose(reading.by_band.pressure_level_db[chosen], 80, atol=decibels)


@pytest.mark.parametrize(("frame", "omni_share"), [("tf6", 0.5), ("tf6", 0.7), ("tf8", 0.37), ("tf12", 0.5)])
def test_against_a_reference_channels_match_and_new_directions_read_true(tmp_path, frame, omni_share):
    chamber = Chamber(tmp_path, frame, omni_share)
    calibration = calibrate(chamber.campaign())
    assert chamber.mismatch_db(calibration) < 0.1
    assert_reads_true(chamber, calibration, 0.5, 0.3)
    rear = 2 * omni_share - 1
    for pair in calibration.pairs:
        np.testing.assert_allclose(
            np.array([pair.alpha, pair.beta])[:, 70:200].T, [[1 / (1 + rear), 1 / (1 - rear)]] * 130, rtol=0.02
        )


@pytest.mark.parametrize(("frame", "omni_share"), [("tf6", 0.5), ("tf6", 0.37), ("tf8", 0.7), ("tf24", 0.5)])
def test_without_a_reference_channels_match_although_the_level_differs_between_takes(tmp_path, frame, omni_share):
    chamber = Chamber(tmp_path, frame, omni_share)
    chamber.shares += chamber.random.uniform(-0.02, 0.02, chamber.count)
    calibration = calibrate(chamber.campaign(reference=False))
    assert calibration.level_basis == "relative"
    assert chamber.mismatch_db(calibration) < 0.1


def test_a_data_sheet_gives_nominal_levels(tmp_path):
    sheet = {"sensitivity_mv_pa": 20.0, "full_scale_v": 0.2 / 2**0.5}
    calibration = calibrate(Chamber(tmp_path).campaign(reference=False, microphone=sheet))
    assert calibration.level_basis == "nominal"
    assert np.exp(np.mean(np.log([entry.pascal_per_full_scale for entry in calibration.channels]))) == pytest.approx(
        FULL_SCALE_PA, rel=1e-4
    )


@pytest.mark.parametrize(("reference", "omni_share"), [(True, 0.5), (True, 0.7), (True, 0.37), (False, 0.5)])
def test_the_gate_removes_a_floor_reflection_above_its_lowest_frequency(tmp_path, reference, omni_share):
    chamber = Chamber(tmp_path, omni_share=omni_share, floor=True)
    calibration = calibrate(chamber.campaign(reference))
    # The reflection travels √13 − 2 m farther, 4.7 ms.
    assert 3.3 < calibration.gate_ms < 4.4
    lowest_hz = calibration.valid_hz[0]
    assert lowest_hz < 700
    assert chamber.mismatch_db(calibration, lowest_hz) < 0.2
    assert np.ptp(np.array(calibration.channels[0].response_db)[lowest_hz >= GRID_HZ]) < 0.05
    if reference:
        assert_reads_true(chamber, calibration, 1.0, 0.6, lowest_hz)
    analyser = analysed(
        chamber.array, chamber.hear(pink(1), toward(0, 0)), corrections=calibration.corrections(chamber.array)
    )
    assert "Outside the calibrated range" in analyser.warnings()[-1]
    assert analyser.reading().outside_calibration.tolist()[:6] == [True] * 4 + [lowest_hz > 505, False]


def test_a_94_db_field_reads_94_db_through_calibrator_and_response_file(tmp_path):
    chamber = Chamber(tmp_path)
    chamber.reference_response = lambda hz: 1.1 * peak(hz, 9000, 5, 1)
    hz = np.geomspace(10, 24_000, 200)
    np.savetxt(tmp_path / "mic.txt", np.column_stack([hz, 20 * np.log10(np.abs(chamber.reference_response(hz)))]))
    heard = abs(chamber.reference_response(np.array([1000]))[0]) / REFERENCE_PA
    soundfile.write(tmp_path / "cal.wav", tone(1000, 2, rms=20e-6 * 10 ** (114 / 20) * heard), RATE, "FLOAT")
    chamber.campaign()
    reference = {"channel": 7, "calibrator_file": "cal.wav", "calibrator_level_db": 114, "response_file": "mic.txt"}
    calibration = calibrate(chamber.write(reference=reference))
    for hz in (250, 1000, 8000):
        samples = chamber.hear(tone(hz, 1, rms=20e-6 * 10 ** (94 / 20)), toward(33, -20), 1e4)
        overall = analysed(chamber.array, samples, corrections=calibration.corrections(chamber.array)).reading().overall
        assert (overall.pressure_level_db, overall.intensity_level_db) == pytest.approx((94, 93.86), abs=0.1)
    assert_reads_true(chamber, calibration, 0.5, 0.3, rate=96_000)


def test_polarity_and_relative_phase_are_found(tmp_path):
    chamber = Chamber(tmp_path, omni_share=0.6)
    chamber.polarity[[0, 3]] = -1
    calibration = calibrate(chamber.campaign())
    assert [entry.polarity for entry in calibration.channels] == [-1, 1, 1, -1, 1, 1]
    assert "Channel 1 has inverted polarity" in calibration.warnings[0]
    hz = np.geomspace(125, 8000, 50)
    matched = calibration.corrections(chamber.array).gain_at(hz) * chamber.responses(hz)
    assert np.degrees(np.abs(np.angle(matched / matched[:, :1]))).max() < 1


@pytest.mark.parametrize("reference", [True, False])
@pytest.mark.parametrize(("drift_db", "index_db", "passed"), [(0.2, 18.1, True), (0.5, 14.2, True), (2.0, 8.1, False)])
def test_verification_finds_the_residual_index_of_the_remaining_mismatch(
    tmp_path, reference, drift_db, index_db, passed
):
    chamber = Chamber(tmp_path, noise_pa=3e-5)
    chamber.campaign(reference)
    chamber.drift_db[:2] = drift_db / 2, -drift_db / 2
    checks = [chamber.take(channel, f"c{channel}.wav") for channel in (1, 2, 3, 4)]
    verification = calibrate(chamber.write(check=checks)).verification
    assert [reversal.passed for reversal in verification.reversals] == [passed, True]
    assert dict(zip(verification.nominal_hz, verification.residual_index_db, strict=True))[1000] == pytest.approx(
        index_db, abs=0.5
    )


def test_bands_are_flagged_when_the_field_comes_near_the_residual_index(tmp_path):
    chamber = Chamber(tmp_path)
    chamber.campaign()
    chamber.drift_db[0] = 0.5
    corrections = calibrate(chamber.write(check=[chamber.take(n, f"c{n}.wav") for n in (1, 2)])).corrections(
        chamber.array
    )
    chamber.drift_db[0] = 0
    # Against an index of 14 dB: Lp − LI is 0 dB for one source, and 9.8 dB with a second one opposite.
    one = chamber.hear(pink(4), toward(10, 10), 1e4)
    both = one + chamber.hear(0.9 * pink(4, seed=1), -toward(10, 10), 1e4)
    free, crossed = (analysed(chamber.array, samples, corrections=corrections) for samples in (one, both))
    assert not free.reading().near_residual.any()
    assert crossed.reading().near_residual[4:9].all()
    assert "near the residual intensity index" in crossed.warnings()[-1]


@pytest.fixture
def quick(tmp_path):
    """A quick match after channels 2 and 5 have drifted, in a scene."""
    chamber = Chamber(tmp_path, "tf8")
    base = calibrate(chamber.campaign())
    save_calibration(base, tmp_path / "base.json")
    chamber.drift_db[[1, 4]] = 1.2, -0.7

    def quick(scene, field):
        ideal = Simulator(chamber.array, scene).read(12 * RATE).samples
        faulty = np.fft.irfft(
            np.fft.rfft(ideal, axis=0) * chamber.responses(np.fft.rfftfreq(len(ideal), 1 / RATE)), axis=0
        )
        soundfile.write(tmp_path / "q.wav", faulty, RATE, "FLOAT")
        trimmed = calibrate(chamber.write(quick_match={"calibration": "base.json", "file": "q.wav", "field": field}))
        return chamber.mismatch_db(base), chamber.mismatch_db(trimmed)

    return quick


@pytest.mark.parametrize(
    ("scene", "field"), [(Scene(diffuse_db=80), "diffuse"), (Scene((Source(orbit_deg_s=30),)), "turned")]
)
def test_a_quick_match_takes_out_a_drift(quick, scene, field):
    before_db, after_db = quick(scene, field)
    assert before_db > 1.8
    assert after_db < 0.2


def test_a_quick_match_refuses_a_field_that_is_not_diffuse(quick):
    with pytest.raises(SoundvaneError, match="came from one side"):
        quick(Scene((Source(20, 10, level_db=72),), diffuse_db=80), "diffuse")
