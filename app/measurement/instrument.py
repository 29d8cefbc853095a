"""The instrument behind the window: what is measured, how, and what of it is shown."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from ...core.air import Air
from ...core.analysis.analyser import columns_of
from ...core.analysis.bands import describe_bands, make_bands
from ...core.analysis.readings import Levels, Reading
from ...core.audio.recording import Recording
from ...core.errors import SoundvaneError
from ...core.geometry.directions import angles_deg
from ...core.storage.documents import blaming
from ...hardware_profiles.loader import BUILT_IN, load_profile
from .configuration import Configuration, better_fitting_frame
from .engine import Engine
from .export import Export, entry
from .feeds import SimulatedFeed
from .replay import Replay
from .run import Snapshot
from .settings import load_settings, save_settings


class Instrument:
    """A method that raises SoundvaneError has changed nothing. `notices` collects what the user should be told."""

    def __init__(self) -> None:
        self.settings, self.notices = load_settings()
        try:
            profile = load_profile(self.settings.profile)
        except SoundvaneError as error:
            self.notices.append(f"{error} TF24 is in use instead.")
            self.settings = msgspec.structs.replace(self.settings, profile="tf24")
            profile = load_profile("tf24")
        air = Air(self.settings.temperature_c, self.settings.pressure_kpa)
        self.configuration = Configuration(profile, self.settings.bands, air)
        self.selection: tuple[int, ...] = ()
        self.replay: Replay | None = None
        self.engine = Engine(self.configuration, self.settings.averaging)

    @property
    def snapshot(self) -> Snapshot:
        return self.replay.shown(self.engine.snapshot) if self.replay else self.engine.snapshot

    @property
    def simulated(self) -> bool:
        return self.replay is None

    def levels(self, reading: Reading) -> Levels:
        """The part of a reading that the readout shows."""
        if self.selection:
            return reading.sum_of(self.selection)
        return reading.overall_a if self.settings.weighting == "a" else reading.overall

    @property
    def scope(self) -> str:
        """What `levels` covers, in words."""
        if not self.selection:
            return f"All bands, {self.settings.weighting.upper()}-weighted"
        bands = make_bands(self.configuration.bands)
        return describe_bands(bands[index] for index in sorted(self.selection))

    def remember(self, **changes: Any) -> None:
        """Change settings, and save them."""
        self.settings = msgspec.structs.replace(self.settings, **changes)
        try:
            save_settings(self.settings)
        except SoundvaneError as error:
            if str(error) not in self.notices:
                self.notices.append(str(error))

    def use_simulator(self) -> None:
        self._leave_source()
        configuration, settings = self.configuration, self.settings.simulator
        self.engine.submit(lambda: self.engine.open(lambda: SimulatedFeed(configuration, settings), configuration))

    def open_files(self, paths: Sequence[Path], keep_profile: bool = False) -> None:
        recording = Recording(paths)
        configuration = self.configuration
        fitting = None if keep_profile else better_fitting_frame(configuration.profile, len(recording.channels))
        if fitting:
            configuration = replace(configuration, profile=load_profile(fitting))
            self.notices.append(
                f"{recording.name} has {len(recording.channels)} channels, so the profile is now "
                f"{configuration.profile.name}. Choose another if the array was different."
            )
        try:
            _require_fit(configuration, recording)
        except SoundvaneError:
            recording.close()
            raise
        self._leave_source()
        self.configuration = configuration
        self.replay = Replay(self.engine, recording, configuration)
        self.remember(folder=str(recording.paths[0].resolve().parent), profile=fitting or self.settings.profile)

    def set_profile(self, name: str) -> None:
        """Use a built-in profile or a file."""
        name = name.lower() if name.lower() in BUILT_IN else str(Path(name).absolute())
        self._configure(replace(self.configuration, profile=load_profile(name)), reopen=True)
        known = tuple(dict.fromkeys([*self.settings.known_profiles, name]))
        self.remember(profile=name, known_profiles=tuple(item for item in known if item not in BUILT_IN))

    def set_bands(self, bands: Any) -> None:
        self._configure(replace(self.configuration, bands=bands))
        self.selection = ()
        self.remember(bands=bands)

    def set_air(self, air: Air) -> None:
        self._configure(replace(self.configuration, air=air), reopen=True)
        self.remember(temperature_c=air.temperature_c, pressure_kpa=air.pressure_kpa)

    def set_averaging(self, averaging: Any) -> None:
        self.engine.submit(lambda: self.engine.set_averaging(averaging))
        self.remember(averaging=averaging)

    def stage(self, **changes: Any) -> None:
        """Change the simulated scene. It is saved on closing, since dragging changes it many times a second."""
        if (truth := self.snapshot.truth) is not None and self.settings.simulator.moving:
            azimuth_deg, elevation_deg = map(float, angles_deg(truth))
            stopping = {"elevation_deg": elevation_deg} if changes.get("moving") is False else {}
            changes = {"azimuth_deg": azimuth_deg, **stopping, **changes}
        settings = msgspec.structs.replace(self.settings.simulator, **changes)
        self.settings = msgspec.structs.replace(self.settings, simulator=settings)
        if "faulty_capsules" in changes:
            self.use_simulator()
        else:
            engine = self.engine
            engine.submit(lambda: engine.feed.stage(settings) if isinstance(engine.feed, SimulatedFeed) else None)

    def reset(self) -> None:
        self._configure(self.configuration)

    def export(self, with_history: bool = False) -> Export:
        """What is on screen."""
        shown = self.snapshot
        if shown.reading is None or shown.configuration is None or shown.feed is None:
            raise SoundvaneError("There is no reading to export yet. Start a source first.")
        settings = {"source": shown.feed.name, "sample_rate_hz": shown.feed.source.sample_rate_hz}
        if with_history:
            series = map(entry, shown.history)
            averaging = self.engine.snapshot.averaging
            return Export(shown.feed.name, shown.configuration, shown.history[-1] if shown.history else shown.reading,
                          shown.warnings, settings, averaging, series)  # fmt: skip
        return Export(shown.feed.name, shown.configuration, shown.reading, shown.warnings, settings, shown.averaging)

    def caption(self) -> str:
        """What a picture of the views needs to be understood."""
        shown = self.snapshot
        facts = (
            shown.feed.name if shown.feed else "",
            self.configuration.profile.name,
            shown.averaging.title(),
            self.scope,
        )
        return " · ".join(filter(None, facts)) + ". " + " ".join(shown.warnings)

    def close(self) -> None:
        self._leave_source()
        self.engine.close()
        self.remember()

    def _configure(self, configuration: Configuration, reopen: bool = False) -> None:
        if self.replay:
            _require_fit(configuration, self.replay.recording)
        self.configuration = configuration
        if self.replay:
            self.replay.reconfigure(configuration)
        elif reopen:
            self.use_simulator()
        else:
            self.engine.submit(lambda: self.engine.restart(configuration))

    def _leave_source(self) -> None:
        if self.replay:
            self.replay.close()
            self.replay = None


def _require_fit(configuration: Configuration, recording: Recording) -> None:
    with blaming(recording.name):
        columns_of(configuration.setup.array.channels, recording.channels)
