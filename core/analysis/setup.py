"""Everything that decides what a signal reads as."""

from dataclasses import dataclass, field

from ..air import Air
from ..errors import SoundvaneError
from ..geometry.array import MicrophoneArray
from .bands import BandSet
from .corrections import Corrections


@dataclass(frozen=True, eq=False)
class Setup:
    """An array and how to analyse it. Without `corrections`, full scale counts as 1 Pa on axis."""

    array: MicrophoneArray
    bands: BandSet = "octave"
    air: Air = field(default_factory=Air)
    corrections: Corrections | None = None

    def __post_init__(self) -> None:
        if self.curves.gain.shape[1] != len(self.array.channels):
            raise SoundvaneError(
                f"The corrections are for {self.curves.gain.shape[1]} microphones and the array has "
                f"{len(self.array.channels)}. Use the calibration made for this array."
            )

    @property
    def curves(self) -> Corrections:
        return self.corrections or Corrections.flat(len(self.array.pairs))
