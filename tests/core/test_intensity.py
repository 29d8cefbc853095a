import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from soundvane.core import Air, Analyser, Corrections, Frame, MicrophoneArray, Setup, SoundvaneError
from support import IMPEDANCE, RATE, analysed, array_of, between, error_deg, pink, plane_wave, tone, toward

# 60 dB re 20 µPa as a plane wave, re 1 pW/m².
LI_DB = 10 * np.log10(0.02**2 / IMPEDANCE / 1e-12)


def assert_reads_plane_wave(reading, direction, top_hz=16_000):
    chosen, levels = between(reading, 125, top_hz), reading.by_band
    assert reading.bands[np.flatnonzero(chosen)[-1]].nominal_hz == top_hz
    assert error_deg(levels, direction)[chosen].max() < 0.1
    np.testing.assert_allclose(levels.intensity_level_db[chosen], LI_DB, atol=0.15)
    np.testing.assert_allclose(levels.pressure_level_db[chosen], 60, atol=0.15)


@pytest.mark.parametrize("spacing_m", [0.02, 0.1, 0.2])
@pytest.mark.parametrize("frame", ["tf6", "tf8", "tf12", "tf24"])
def test_a_plane_wave_reads_true_on_every_frame_and_spacing(frame, spacing_m):
    array, random = array_of(frame, spacing_m), np.random.default_rng([int(frame[2:]), int(spacing_m * 100)])
    for direction in (array.frame.axes[0], *random.normal(size=(2, 3))):
        direction = direction / np.linalg.norm(direction)
        assert_reads_plane_wave(analysed(array, plane_wave(array, pink(3), direction)).reading(), direction)


@pytest.mark.parametrize(("rate", "top_hz"), [(44_100, 8000), (88_200, 16_000), (96_000, 16_000), (192_000, 16_000)])
def test_the_sample_rate_changes_nothing_but_the_top_band(rate, top_hz):
    array, direction = array_of(), toward(-120, -35)
    reading = analysed(array, plane_wave(array, pink(3, rate), direction, rate), rate).reading()
    assert reading.bands[-1].nominal_hz == top_hz
    assert_reads_plane_wave(reading, direction, top_hz)


def test_axes_that_are_not_tight_read_true_by_least_squares():
    array = MicrophoneArray.in_order(Frame.from_axes([[1, 0, 0], [1, 1, 0], [1, 0, 1], [2, 1, 1]]))
    direction = toward(10, 15)
    assert not array.frame.is_tight
    assert_reads_plane_wave(analysed(array, plane_wave(array, pink(3), direction)).reading(), direction)


def test_each_pair_reads_the_projection_of_the_flow():
    array, direction = array_of("tf12"), toward(70, -10)
    overall = analysed(array, plane_wave(array, tone(1000, 1, rms=0.2), direction)).reading().overall
    np.testing.assert_allclose(
        overall.pair_intensity_w_m2, -(array.frame.axes @ direction) * 0.04 / IMPEDANCE, rtol=2e-3
    )


def test_reversed_pair_flips_the_sign():
    samples = plane_wave(array_of(), pink(1), toward(30, 0))
    swapped = MicrophoneArray(array_of().frame, ((1, 2), (4, 3), (5, 6)))
    assert analysed(swapped, samples).reading().overall.azimuth_deg == pytest.approx(-30, abs=0.05)


def test_two_incoherent_sources_give_their_vector_sum():
    array, first, second = array_of("tf12"), toward(20, 0), toward(110, 40)
    samples = plane_wave(array, pink(8), first) + plane_wave(array, pink(8, octave_pa=0.01, seed=1), second)
    reading = analysed(array, samples).reading()
    expected = -(0.02**2 * first + 0.01**2 * second) / IMPEDANCE
    chosen = between(reading, 1000, 16_000)
    assert np.abs(reading.by_band.intensity_w_m2[chosen] - expected).max() < 0.02 * np.linalg.norm(expected)
    np.testing.assert_allclose(reading.by_band.pressure_level_db[chosen], 60 + 10 * np.log10(1.25), atol=0.1)


def test_a_diffuse_field_reads_diffuse_and_has_no_direction():
    array = array_of("tf8")
    directions = np.random.default_rng(3).normal(size=(16, 3))
    directions = np.vstack([directions, -directions]) / np.tile(np.linalg.norm(directions, axis=1), 2)[:, None]
    samples = sum(plane_wave(array, pink(4, seed=seed), direction) for seed, direction in enumerate(directions))
    reading = analysed(array, samples).reading()
    assert reading.by_band.diffuseness[between(reading, 125, 16_000)].min() > 0.9
    assert reading.overall.direction_state == "diffuse"


def test_gain_curves_and_alpha_beta_apply_bin_by_bin():
    array, direction = array_of(spacing_m=0), toward(50, 30)
    # Two tones of one octave band, between which the first capsule loses 6 dB. The pattern is 0.7 + 0.3 cos θ.
    pattern = lambda cosine: 0.7 + 0.3 * cosine  # noqa: E731
    low, high = (plane_wave(array, tone(hz, 2, fade_s=0.01), direction, pattern=pattern) for hz in (3000, 5000))
    high[:, 0] /= 2
    gain = np.full((2, 6), 10.0)
    gain[1, 0] = 20
    corrections = Corrections(np.array([3800, 4200]), gain, np.full((2, 3), 1 / 1.4), np.full((2, 3), 1 / 0.6))
    overall = analysed(array, low + high, corrections=corrections).reading().overall
    assert error_deg(overall, direction) < 0.01
    assert overall.pressure_pa2 == pytest.approx(2 * 2.0**2, rel=0.01)
    assert np.linalg.norm(overall.intensity_w_m2) == pytest.approx(2 * 2.0**2 / IMPEDANCE, rel=0.01)


def test_thin_air_carries_more_intensity_at_the_same_pressure():
    samples = plane_wave(array_of(), pink(0.5), toward(0, 0))
    normal, thin = (analysed(array_of(), samples, air=Air(20, kpa)).reading().overall for kpa in (100, 50))
    assert thin.intensity_level_db - normal.intensity_level_db == pytest.approx(3.0103, abs=1e-3)
    assert thin.pressure_level_db == pytest.approx(normal.pressure_level_db)


_CUT_SAMPLES = plane_wave(array_of(), pink(0.9), toward(10, 50)) + 0.01
_CUT_SAMPLES[30_000:30_004, 2] = 1.0


def _in_blocks(cuts):
    analyser = Analyser(Setup(array_of(), "third"), RATE, interval_s=0.2)
    series = [reading for block in np.split(_CUT_SAMPLES, sorted(cuts)) for reading in analyser.process(block)]
    unfinished = analyser.reading("fast")
    series += analyser.finish()
    readings = [unfinished, *series, *map(analyser.reading, ("fast", "slow", "leq"))]
    return np.array([reading.by_band.intensity_w_m2 for reading in readings]), analyser.warnings()


@given(st.lists(st.integers(0, len(_CUT_SAMPLES)) | st.integers(29_998, 30_005), max_size=12))
def test_the_result_does_not_depend_on_how_the_stream_is_cut(cuts):
    (whole, whole_warnings), (cut, cut_warnings) = _in_blocks([]), _in_blocks(cuts)
    np.testing.assert_allclose(cut, whole, rtol=1e-3, atol=1e-5 * np.abs(whole).max())
    assert cut_warnings == whole_warnings


def test_samples_of_the_wrong_shape_or_type_are_refused():
    for samples in (np.zeros((100, 4)), np.zeros(100), np.zeros((100, 6), np.int16)):
        with pytest.raises(SoundvaneError, match="floats of shape"):
            Analyser(Setup(array_of()), RATE).process(samples)


def test_an_array_rendered_by_pyroomacoustics_is_located():
    pra = pytest.importorskip("pyroomacoustics")
    array, direction, centre = array_of("tf12"), toward(-65, 25), np.full(3, 10.0)
    room = pra.ShoeBox([20, 20, 20], fs=RATE, max_order=0)
    room.add_source(centre + 4 * direction, signal=pink(1))
    for axis in array.frame.axes:
        for facing in (axis, -axis):
            room.add_microphone(centre + 0.05 * facing, directivity=pra.directivities.Cardioid(facing))
    room.simulate()
    reading = analysed(array, room.mic_array.signals.T).reading()
    assert error_deg(reading.by_band, direction)[between(reading, 125, 16_000)].max() < 1
