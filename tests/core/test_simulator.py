import numpy as np
import pytest
from scipy.signal import csd, welch

from soundvane.core import Capsule, Echo, Resonance, Response, Scene, Simulator, SoundvaneError, Source
from support import RATE, SPEED, analysed, array_of, between, error_deg, toward


def phasors(simulator, hz):
    samples = simulator.read(RATE).samples
    return np.sqrt(2) * np.exp(-2j * np.pi * hz * np.arange(RATE) / RATE) @ samples / RATE


@pytest.mark.parametrize("hz", [100, 3000, 19_000])
@pytest.mark.parametrize("distance_m", [None, 0.7])
def test_a_tone_reaches_each_capsule_with_the_closed_form_gain_and_fractional_delay(hz, distance_m):
    array, direction = array_of("tf8", 0.13), toward(25, -40)
    found = phasors(Simulator(array, Scene((Source(25, -40, 93.9794, "tone", hz, distance_m),))), hz)
    rays = (distance_m or 1e7) * direction - 0.065 * array.facings
    ranges = np.linalg.norm(rays, axis=1)
    expected = (1 + np.sum(array.facings * rays, axis=1) / ranges) / 2 * (distance_m or 1e7) / ranges
    expected = expected * np.exp(-2j * np.pi * hz * (ranges - ranges[0]) / SPEED)
    np.testing.assert_allclose(found * np.exp(-1j * np.angle(found[0])), expected, atol=2e-4)


def test_an_echo_interferes_with_its_source():
    source = Source(0, 0, 93.9794, "tone", 100, echoes=(Echo(0, 0, -6.0206, SPEED / 200),))
    assert abs(phasors(Simulator(array_of(), Scene((source,))), 100)[0]) == pytest.approx(0.5, abs=1e-3)


def test_capsule_faults_shape_gain_pattern_and_polarity():
    capsules = [Capsule(), Capsule(omni_share=0.7), Capsule(Response(6.0206)), Capsule(inverted=True)]
    capsules += [Capsule(Response(resonances=(Resonance(2000, -6.0206),))), Capsule(Response(0, 6.0206))]
    found = phasors(
        Simulator(array_of(spacing_m=0), Scene((Source(signal="tone", frequency_hz=2000),)), capsules=capsules),
        2000,
    )
    np.testing.assert_allclose(found / found[0], [1, 0.4, 1, -0.5, 0.25, 1], atol=0.006)


def test_the_seed_fixes_the_samples_however_they_are_read():
    def samples(seed, sizes):
        simulator = Simulator(array_of(), Scene((Source(orbit_deg_s=90), Source(signal="sweep")), 60, 30), seed=seed)
        return np.concatenate([simulator.read(size).samples for size in sizes])

    np.testing.assert_array_equal(samples(1, [5000]), samples(1, [1, 0, 1023, 3000, 976]))
    assert not np.allclose(samples(1, [5000]), samples(2, [5000]))


@pytest.mark.parametrize("signal", ["pink", "white", "tone", "sweep"])
def test_every_signal_has_the_level_asked_for(signal):
    samples = Simulator(array_of(), Scene((Source(signal=signal, level_db=74),))).read(8 * RATE).samples
    assert 20 * np.log10(samples[:, 0].std() / 20e-6) == pytest.approx(74, abs=0.15)


def test_the_diffuse_background_has_the_level_and_coherence_of_a_diffuse_field():
    samples = Simulator(array_of(), Scene(diffuse_db=70)).read(10 * RATE).samples
    assert 10 * np.log10(3 * np.mean(samples**2) / 20e-6**2) == pytest.approx(70, abs=0.15)
    hz, cross = csd(samples[:, 0], samples[:, 1], RATE, nperseg=512)
    kd = 2 * np.pi * hz[2:40] * 0.1 / SPEED
    # The mean of (1 − µ²)/4 · exp(i kd µ) over the sphere, over a cardioid's 1/3.
    expected = 1.5 * (np.sin(kd) - kd * np.cos(kd)) / kd**3
    np.testing.assert_allclose((cross / welch(samples[:, 0], RATE, nperseg=512)[1])[2:40].real, expected, atol=0.06)
    reading = analysed(array_of(), samples).reading()
    assert reading.by_band.diffuseness[between(reading, 125, 16_000)].min() > 0.9


def test_self_noise_is_independent_between_channels():
    samples = Simulator(array_of(), Scene(self_noise_db=40)).read(RATE).samples
    np.testing.assert_allclose(np.cov(samples.T) / 0.002**2, np.eye(6), atol=0.03)


def test_a_moving_source_is_where_it_says_it_is():
    simulator = Simulator(array_of(), Scene((Source(10, 0, signal="tone", orbit_deg_s=60),)))
    simulator.read(RATE)
    assert error_deg(analysed(array_of(), simulator.read(RATE // 2).samples).reading().overall, toward(85, 0)) < 0.1


def test_impossible_scenes_are_refused():
    with pytest.raises(SoundvaneError, match="inside the array"):
        Simulator(array_of(), Scene((Source(distance_m=0.04),)))
    with pytest.raises(SoundvaneError, match="tone frequency"):
        Simulator(array_of(), Scene((Source(signal="tone", frequency_hz=30_000),)))
