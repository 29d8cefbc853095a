import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from soundvane.core import (
    Analyser,
    Capsule,
    Directivity,
    MicrophoneArray,
    Recording,
    Response,
    Scene,
    Setup,
    Simulator,
    SoundvaneError,
    Source,
    analyse,
    load_directivity,
)
from support import IMPEDANCE, RATE, SPEED, analysed, array_of, between, error_deg, pink, plane_wave, shared, toward

LI_DB = 10 * np.log10(0.02**2 / IMPEDANCE / 1e-12)
_ANGLES = np.arange(0, 181, 10.0)
_NARROWING = np.array([0.0, 0.3, 1.5, 3.0])[:, None]
OTHER = Directivity.from_response(
    "narrowing", np.array([100, 2000, 8000, 20_000]), _ANGLES,
    (0.55 + 0.45 * np.cos(np.radians(_ANGLES))) * np.exp(-_NARROWING * (1 - np.cos(np.radians(_ANGLES))) / 2),
)  # fmt: skip


def real_wave(array, directivity, direction, seed=0, seconds=0.5):
    """A plane wave through a table, interpolated by a spline in angle and linearly in log frequency."""
    signal = pink(seconds, seed=seed)
    hz = np.fft.rfftfreq(len(signal), 1 / RATE)
    off_axis = np.degrees(np.arccos(np.clip(array.facings @ direction, -1, 1)))
    rows = CubicSpline(directivity.angles_deg, 10 ** (np.array(directivity.level_db) / 20), axis=1, bc_type="clamped")(
        off_axis
    )
    gains = np.transpose([np.interp(np.log(hz + 1e-9), np.log(directivity.frequencies_hz), row) for row in rows.T])
    lead_s = array.positions_m @ direction / SPEED
    return np.fft.irfft(np.fft.rfft(signal)[:, None] * gains * np.exp(2j * np.pi * np.outer(hz, lead_s)), axis=0)


def unit(random):
    vector = random.normal(size=3)
    return vector / np.linalg.norm(vector)


def errors(array, directivity, scenes):
    """Direction and level errors, (method, scene, band from 125 Hz), of the plain and the corrected method."""
    found = []
    for sources in scenes:
        # Each source has every other spectral line, so they are incoherent even in a short signal.
        samples = sum(
            np.tile(real_wave(array, directivity, s, at, 0.25), (2, 1)) * np.repeat([1, (-1) ** at], RATE // 4)[:, None]
            for at, s in enumerate(sources)
        )
        truth = np.sum(sources, axis=0)
        for method in ("plain", "corrected"):
            levels = analysed(array, samples, directivity=directivity, method=method).reading().by_band
            found.append(
                [error_deg(levels, truth), levels.intensity_level_db - LI_DB - 10 * np.log10(np.linalg.norm(truth))]
            )
    return np.abs(np.reshape(found, (len(scenes), 2, 2, -1))).transpose(2, 1, 0, 3)[..., 2:]


@pytest.mark.parametrize("microphone", [load_directivity("c480"), OTHER], ids=["c480", "other"])
def test_a_known_directivity_takes_out_the_bend_and_the_level_bias(microphone):
    random = np.random.default_rng(0)
    degrees, decibels = np.median(errors(array_of("tf24"), microphone, [[unit(random)] for _ in range(16)]), axis=2)
    assert degrees[0].max() > 1
    assert degrees[1].max() < 0.3
    assert decibels[0].max() > 0.6
    assert decibels[1].max() < 0.4


@pytest.mark.parametrize("frame", ["tf6", "tf12", "tf24"])
def test_the_corrections_do_not_make_two_incoherent_sources_worse(frame):
    random = np.random.default_rng(1)
    degrees, decibels = errors(
        array_of(frame), load_directivity("c480"), [[unit(random), unit(random)] for _ in range(24)]
    )
    # The error of the whole vector, as a share of its length.
    wrong = np.abs(10 ** (decibels / 10) * np.exp(1j * np.radians(degrees)) - 1).mean(axis=1)
    assert (wrong[1] < wrong[0]).all()
    assert degrees[1].mean() <= degrees[0].mean() + 0.02


def test_the_corrections_do_not_make_a_diffuse_field_worse():
    array, c480 = array_of("tf12"), load_directivity("c480")
    samples = Simulator(array, Scene(diffuse_db=70), capsules=[Capsule(directivity=c480)] * 12).read(6 * RATE).samples
    plain, corrected = (
        analysed(array, samples, directivity=c480, method=method).reading().by_band for method in ("plain", "corrected")
    )
    assert corrected.diffuseness[2:].min() > 0.9
    assert (error_deg(corrected, -corrected.intensity_w_m2) < 1e-3).all()
    assert np.abs(corrected.pressure_level_db[4:] - 60).max() < 0.2 < np.abs(plain.pressure_level_db[4:] - 60).max()


def test_the_c480_recording_reads_its_true_level_up_to_16_khz():
    with Recording(shared("recordings/c480-tf24.wav")) as recording:
        reading = analyse(recording, Setup(array_of("tf24"), directivity=load_directivity("c480"))).reading
    np.testing.assert_allclose(reading.by_band.intensity_level_db[between(reading, 125, 16_000)], 57.74, atol=0.4)


@pytest.mark.parametrize("inward", [False, True])
@pytest.mark.parametrize("hz", [126, 250, 500, 1000])
def test_the_centred_estimator_reads_a_tone_and_its_reflection(hz, inward):
    array = MicrophoneArray(array_of("tf12").frame, array_of("tf12").pairs, 0.1, inward)
    random, time, worst_cc = np.random.default_rng(hz), np.arange(RATE // 2) / RATE, 0
    for _ in range(5):
        first, second, echo = unit(random), unit(random), 0.5 * np.exp(2j * np.pi * random.random())
        waves = ((1, first), (echo, second))
        samples = sum(plane_wave(array, (0.1 * size * np.exp(2j * np.pi * hz * time)).real, way) for size, way in waves)
        truth = ((1 + echo) * np.conj(first + echo * second)).real * 0.005 / IMPEDANCE
        centred, cc = (analysed(array, samples, estimator=name).reading().overall for name in ("centred", "cc"))
        assert error_deg(centred, truth) < 0.5
        assert centred.intensity_level_db == pytest.approx(10 * np.log10(np.linalg.norm(truth) / 1e-12), abs=0.1)
        assert centred.pressure_pa2 == pytest.approx(0.005 * abs(1 + echo) ** 2, rel=0.02)
        worst_cc = max(worst_cc, error_deg(cc, truth))
    assert worst_cc > 1


@pytest.mark.parametrize(("frame", "degrees"), [("tf12", 1), ("tf24", 3), ("tf6", 4)])
def test_the_centred_estimator_hands_over_without_a_step(frame, degrees):
    array, direction = array_of(frame), toward(33, 21)
    samples = plane_wave(array, pink(2), direction)
    centred, cc = (
        analysed(array, samples, bands="third", estimator=name).reading().by_band for name in ("centred", "cc")
    )
    np.testing.assert_allclose(centred.intensity_level_db, cc.intensity_level_db, atol=0.25)
    assert error_deg(centred, direction).max() < degrees
    np.testing.assert_allclose(centred.intensity_w_m2[-8:], cc.intensity_w_m2[-8:], rtol=1e-4)


@pytest.mark.parametrize(("frame", "diffuse_db"), [("tf6", 66), ("tf8", 60), ("tf12", 70), ("tf24", 64)])
@pytest.mark.parametrize("averaging", ["fast", "leq"])
def test_the_95_percent_ring_holds_the_truth_90_to_99_percent_of_the_time(frame, diffuse_db, averaging):
    array, held = array_of(frame), []
    simulator = Simulator(array, Scene((Source(25, 35),), diffuse_db))
    analyser = Analyser(Setup(array, "third"), RATE, interval_s=0.5)
    for _ in range(60):
        intervals = analyser.process(simulator.read(RATE // 2).samples)
        for reading in intervals if averaging == "leq" else [analyser.reading("fast")]:
            held.append(error_deg(reading.by_band, toward(25, 35)) <= reading.by_band.uncertainty_deg)
    for bands in np.split(np.array(held[2:]), 3, axis=1):
        assert 0.90 <= bands.mean() <= 0.99


@pytest.mark.parametrize("frame", ["tf12", "tf24"])
def test_the_ring_widens_to_hold_the_error_of_unmatched_gains(frame):
    array, random, held = array_of(frame, 0), np.random.default_rng(0), []
    for _ in range(100):
        direction = unit(random)
        overall = (
            analysed(
                array, plane_wave(array, pink(0.1), direction) * 10 ** (random.normal(0, 0.3, len(array.channels)) / 20)
            )
            .reading()
            .overall
        )
        held.append(error_deg(overall, direction) <= overall.uncertainty_deg)
    assert np.mean(held) >= 0.90


@pytest.mark.parametrize("frame", ["tf12", "tf24"])
@pytest.mark.parametrize("fault", ["swapped", "drifted"])
def test_a_disagreeing_pair_is_named_and_the_rest_carry_on_without_it(frame, fault):
    array, direction = array_of(frame), toward(60, 30)
    capsules = [Capsule(Response(1.5 * (fault == "drifted" and index == 4))) for index in range(len(array.channels))]
    samples = Simulator(array, Scene((Source(60, 30),), 55), capsules=capsules).read(2 * RATE).samples
    if fault == "swapped":
        samples[:, [4, 5]] = samples[:, [5, 4]]
    analyser = analysed(array, samples)
    assert analyser.disagreeing_pair() == 3
    assert "Pair 3 (channels 5 and 6) disagrees" in analyser.warnings()[0]
    without = analysed(array, samples, excluded_pairs=(3,))
    assert without.disagreeing_pair() is None
    assert error_deg(without.reading().overall, direction) < 0.3 < error_deg(analyser.reading().overall, direction)
    assert without.reading().overall.pressure_level_db == pytest.approx(70.1, abs=0.15)


def test_sound_pairs_are_not_accused():
    array, c480 = array_of("tf12"), load_directivity("c480")
    for scene in (Scene(diffuse_db=70), Scene((Source(10, 20, distance_m=1.5), Source(-100, 0)), 65)):
        samples = Simulator(array, scene, capsules=[Capsule(directivity=c480)] * 12).read(RATE).samples
        assert "disagree" not in str(analysed(array, samples).warnings())


def test_a_pair_that_the_frame_cannot_spare_stays_in():
    with pytest.raises(SoundvaneError, match="does not span 3D"):
        Setup(array_of("tf6"), excluded_pairs=(1,))
