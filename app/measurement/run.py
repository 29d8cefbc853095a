"""One unbroken stretch of analysis, from a start or reset to the next."""

from collections import deque
from dataclasses import dataclass, field

from ...core.analysis.analyser import Analyser, columns_of
from ...core.analysis.averaging import Averaging
from ...core.analysis.health import Health
from ...core.analysis.readings import Reading
from ...core.audio.source import Block
from ...core.numeric import Array
from .configuration import Configuration
from .feeds import Feed
from .meters import PeakMeters

HISTORY_S = 120.0
HISTORY_STEP_S = 0.1
_WARNINGS_EVERY_S = 0.25


@dataclass(frozen=True, eq=False)
class Snapshot:
    """All that the views draw. `peaks_db` follows the order of the array's channels."""

    configuration: Configuration | None = None
    feed: Feed | None = None
    reading: Reading | None = None
    averaging: Averaging = "fast"
    history: tuple[Reading, ...] = ()
    warnings: list[str] = field(default_factory=list)
    health: Health = field(default_factory=Health)
    peaks_db: Array | None = None
    truth: Array | None = None
    error: str | None = None


class Run:
    def __init__(self, feed: Feed, configuration: Configuration) -> None:
        self._feed, self._configuration = feed, configuration
        source = feed.source
        self.analyser = Analyser(configuration.setup, source.sample_rate_hz, channels=source.channels)
        self._columns = columns_of(configuration.setup.array.channels, source.channels)
        self._meters = PeakMeters(len(source.channels), source.sample_rate_hz)
        self._history: deque[Reading] = deque(maxlen=round(HISTORY_S / HISTORY_STEP_S))
        self._first_frame: int | None = None
        self._warnings: list[str] = []
        self._health = Health()
        self._warned_at_s = -_WARNINGS_EVERY_S

    def process(self, block: Block) -> None:
        if self._first_frame is None:
            self._first_frame = block.start
        self.analyser.process(block.samples)
        self._meters.update(block.samples)

    def snapshot(self, averaging: Averaging, thorough: bool = False) -> Snapshot:
        """`thorough` brings the warnings up to date at once; otherwise that happens a few times a second."""
        analyser = self.analyser
        if thorough or analyser.duration_s >= self._warned_at_s + _WARNINGS_EVERY_S:
            self._warned_at_s, self._health = analyser.duration_s, analyser.health
            self._warnings = self._feed.warnings(self._first_frame or 0) + analyser.warnings()
        reading = analyser.reading(averaging) if analyser.has_reading else None
        if reading and (
            not self._history or reading.end_s // HISTORY_STEP_S > self._history[-1].end_s // HISTORY_STEP_S
        ):
            self._history.append(reading)
        return Snapshot(
            self._configuration,
            self._feed,
            reading,
            averaging,
            tuple(self._history),
            self._warnings,
            self._health,
            self._meters.levels_db[self._columns],
            self._feed.truth(),
        )
