"""A user's choices, and the analyser set-up that follows from them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import msgspec

from ...core.air import Air
from ...core.analysis.bands import BandSet
from ...core.analysis.corrections import Corrections
from ...core.analysis.setup import Setup
from ...core.audio.recording import Recording
from ...core.audio.take import sidecar_path
from ...core.geometry.frames import FRAMES
from ...core.storage.documents import blaming, from_document, to_document
from ...hardware_profiles import schema
from ...hardware_profiles.schema import Profile


class _Stored(msgspec.Struct):
    profile: dict[str, Any]
    bands: BandSet
    air: Air


@dataclass(frozen=True, eq=False)
class Configuration:
    profile: Profile
    bands: BandSet = "octave"
    air: Air = field(default_factory=Air)

    @cached_property
    def setup(self) -> Setup:
        array = self.profile.array
        corrections = Corrections.flat(len(array.pairs), self.profile.microphone.pascal_per_full_scale)
        return Setup(array, self.bands, self.air, corrections)

    def stored(self) -> dict[str, Any]:
        """What a take keeps, so that it can be analysed as it was measured, with no other file."""
        profile = to_document(self.profile, schema.FORMAT, schema.VERSION)
        return {"profile": profile, "bands": self.bands, "air": msgspec.to_builtins(self.air)}

    @classmethod
    def of(cls, recording: Recording) -> "Configuration | None":
        """What a recording was measured with, if it has a sidecar that says."""
        if not recording.take or not recording.take.setup:
            return None
        with blaming(sidecar_path(recording.paths[0])):
            stored = from_document(recording.take.setup, _Stored, "set-up", 1)
            profile = from_document(stored.profile, Profile, schema.FORMAT, schema.VERSION)
            profile.check()
        return cls(profile, stored.bands, stored.air)

    def describe(self) -> dict[str, Any]:
        """The settings that every result carries."""
        return {
            "profile": self.profile.name,
            "profile_definition": msgspec.to_builtins(self.profile),
            "bands": self.bands,
            "temperature_c": self.air.temperature_c,
            "pressure_kpa": self.air.pressure_kpa,
        }


def better_fitting_frame(profile: Profile, channel_count: int) -> str | None:
    """The built-in profile with exactly a file's channels, if `profile` is a built-in one with another count."""
    standard = profile.name.lower() in FRAMES
    fitting = [name for name, frame in FRAMES.items() if 2 * frame.pair_count == channel_count]
    return fitting[0] if standard and fitting and len(profile.array.channels) != channel_count else None


def air_with(temperature_c: float | None, pressure_kpa: float | None, otherwise: Air | None = None) -> Air:
    base = otherwise or Air()
    return Air(
        base.temperature_c if temperature_c is None else temperature_c,
        base.pressure_kpa if pressure_kpa is None else pressure_kpa,
    )
