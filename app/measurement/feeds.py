"""Sources as the engine drives them: in real time, and able to say what is wrong with them."""

from dataclasses import replace

import numpy as np

from ...core.audio.recording import Recording
from ...core.audio.source import AudioSource, Block, Pacer
from ...core.numeric import Array
from ...core.simulation.scene import Scene, Source, faulty_capsules
from ...core.simulation.simulator import Simulator
from .configuration import Configuration
from .settings import SimulatorSettings

_ORBIT_DEG_S, _SWING_DEG = 12.0, 25.0
_SELF_NOISE_DB = 18.0


class Feed:
    """Only the engine's thread calls a feed's methods; other threads may read its attributes."""

    source: AudioSource
    name: str
    ended = False

    def pull(self) -> Block | None:
        """What has arrived since the last call."""
        raise NotImplementedError

    def warnings(self, since_frame: int) -> list[str]:
        return []

    def truth(self) -> Array | None:
        """The true direction of the source, where it is known."""
        return None

    def close(self) -> None:
        self.source.close()


def scene_from(settings: SimulatorSettings, now_s: float = 0.0) -> Scene:
    """The scene in which the source is where the settings put it at `now_s`."""
    source = Source(
        settings.azimuth_deg,
        settings.elevation_deg,
        settings.level_db,
        settings.signal,
        settings.frequency_hz,
        max(settings.distance_m, 0.6) if settings.distance_m else None,
    )
    if settings.moving:
        azimuth_deg = (source.azimuth_deg - _ORBIT_DEG_S * now_s) % 360
        elevation_deg = float(np.clip(source.elevation_deg, -40, 40))
        source = replace(
            source,
            azimuth_deg=azimuth_deg,
            elevation_deg=elevation_deg,
            orbit_deg_s=_ORBIT_DEG_S,
            swing_deg=_SWING_DEG,
        )
    hum = (Source(-110, -20, settings.level_db - 3, "tone", 250),) if settings.second_source else ()
    return Scene((source, *hum), settings.diffuse_db or None, _SELF_NOISE_DB)


def make_simulator(configuration: Configuration, settings: SimulatorSettings, scene: Scene, seed: int = 0) -> Simulator:
    """The simulated array of the window. Its faulty capsules are always the same ones."""
    array = configuration.profile.array
    return Simulator(
        array,
        scene,
        capsules=faulty_capsules(len(array.channels), pattern=0.03) if settings.faulty_capsules else None,
        air=configuration.air,
        pascal_per_full_scale=configuration.profile.microphone.pascal_per_full_scale or 1.0,
        seed=seed,
    )


class SimulatedFeed(Feed):
    source: Simulator
    name = "Simulated array"

    def __init__(self, configuration: Configuration, settings: SimulatorSettings) -> None:
        self.source = make_simulator(configuration, settings, scene_from(settings))
        self._pacer = Pacer(self.source.sample_rate_hz)

    def pull(self) -> Block:
        block = self.source.read(self._pacer.due())
        return replace(block, samples=np.clip(block.samples, -1, 1))  # As a converter would.

    def stage(self, settings: SimulatorSettings) -> None:
        self.source.scene = scene_from(settings, self.source.time_s)

    def warnings(self, since_frame: int) -> list[str]:
        return [SIMULATED]

    def truth(self) -> Array:
        return self.source.scene.sources[0].direction(self.source.time_s)


SIMULATED = "Simulated: this is not a measurement."


class ReplayFeed(Feed):
    source: Recording

    def __init__(self, recording: Recording) -> None:
        self.source, self.name = recording, recording.name
        self.playing = True
        self.looping = False
        self.span: tuple[int, int] | None = None
        self._pacer = Pacer(recording.sample_rate_hz)

    @property
    def limits(self) -> tuple[int, int]:
        return self.span or (0, self.source.frame_count)

    @property
    def position_s(self) -> float:
        return self.source.position / self.source.sample_rate_hz

    def pull(self) -> Block | None:
        due = self._pacer.due()
        if not self.playing:
            return None
        first, stop = self.limits
        if self.source.position >= stop:
            if not self.looping:
                self.playing, self.ended = False, True
                return None
            self.source.seek(first)
        return self.source.read(min(due, stop - self.source.position))

    def warnings(self, since_frame: int) -> list[str]:
        return self.source.warnings
