"""Writing a take from a ring, so that it survives a crash, a full disk or a lost device."""

import os
import shutil
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from ..errors import SoundvaneError
from ..storage.text import cannot
from .ring import Ring
from .take import FORMAT, VERSION, Gap, Marker, Take, sidecar_path, write_take
from .writer import BYTES_PER_SAMPLE, AudioWriter

_COMMIT_S = 0.2
# Left free, so that the header and the sidecar can still be written.
RESERVE_BYTES = 4 * 2**20


@dataclass(frozen=True)
class TakeRequest:
    """Record from frame `start` of the stream: `frames` of it, or until stopped."""

    path: Path
    take: Take
    start: int
    frames: int | None = None
    overwrite: bool = False


@dataclass(frozen=True)
class TakeOutcome:
    path: Path
    frames: int
    problem: str | None = None


def seconds_left(folder: Path, take: Take) -> float:
    """How long the disk lasts."""
    try:
        free = shutil.disk_usage(folder).free
    except OSError:
        return 0.0
    return max(0, free - RESERVE_BYTES) / (
        take.sample_rate_hz * len(take.channels) * BYTES_PER_SAMPLE[take.sample_format]
    )


class Recorder:
    """Call `pump` often. It never raises: when the take ends, for whatever reason, `outcome` says how."""

    def __init__(self, ring: Ring, request: TakeRequest) -> None:
        self._ring, self._request, self._take = ring, request, request.take
        self._position, self._frames, self._committed = request.start, 0, 0
        self._gaps_seen = 0
        self._saved: Take | None = None
        self._writer: AudioWriter | None = None
        self._stopped = threading.Event()
        self._flusher = threading.Thread(target=self._flush_to_disk, name="soundvane-flush", daemon=True)
        self.outcome: TakeOutcome | None = None
        try:
            self._create()
        except SoundvaneError as error:
            self._close(f"The recording could not start: {error}")

    def mark(self, frame: int, note: str) -> None:
        marker = Marker(max(0, self._frames + frame - self._position), note)
        self._take = replace(self._take, markers=(*self._take.markers, marker))

    def pump(self, gaps: Sequence[Gap]) -> None:
        """Write what has arrived. `gaps` are all those of the stream so far."""
        rate_hz, limit = self._take.sample_rate_hz, self._request.frames
        try:
            while self._writer and self._position < self._ring.written:
                step = round(_COMMIT_S * rate_hz)
                block = self._ring.read(self._position, step if limit is None else min(step, limit - self._frames))
                self._note_gaps(gaps, block.start, len(block.samples))
                self._writer.write(block.samples)
                self._position, self._frames = block.start + len(block.samples), self._frames + len(block.samples)
                if self._frames == limit:
                    self._close(None)
                elif self._frames - self._committed >= step:
                    self._commit()
        except SoundvaneError as error:
            self._close(f"The recording {self._request.path} stopped after {self._frames / rate_hz:.1f} s: {error}")

    def stop(self, gaps: Sequence[Gap], problem: str | None = None) -> TakeOutcome:
        self.pump(gaps)
        return self.outcome or self._close(problem)

    def _create(self) -> None:
        path, take = self._request.path, self._take
        if path.parent.is_dir() and seconds_left(path.parent, take) <= 0:
            raise SoundvaneError(f"the disk of {path} is full. Free some space, or choose another disk.")
        try:
            if not self._request.overwrite and sidecar_path(path).exists():
                raise FileExistsError
            path.touch(exist_ok=self._request.overwrite)
        except FileExistsError:
            raise SoundvaneError(f"{path} or its sidecar already exists. Choose another name.") from None
        except OSError as error:
            raise cannot("create", path, error) from error
        comment = f"{FORMAT} version {VERSION}"
        self._writer = AudioWriter(path, take.sample_rate_hz, len(take.channels), take.sample_format, "RF64", comment)
        self._flusher.start()
        self._commit()

    def _note_gaps(self, gaps: Sequence[Gap], start: int, count: int) -> None:
        found = [Gap(self._frames, "overrun", start - self._position)] if start > self._position else []
        while self._gaps_seen < len(gaps) and (gap := gaps[self._gaps_seen]).frame < start + count:
            self._gaps_seen += 1
            if gap.frame > self._request.start:
                found.append(replace(gap, frame=max(0, self._frames + gap.frame - start)))
        if found:
            self._take = replace(self._take, gaps=(*self._take.gaps, *found))

    def _commit(self) -> None:
        assert self._writer
        self._writer.commit()
        self._committed = self._frames
        if self._take is not self._saved:
            # A sidecar that is locked for a moment, by a virus scanner say, is no reason to lose audio.
            with suppress(SoundvaneError):
                write_take(self._request.path, self._take)
                self._saved = self._take
        if seconds_left(self._request.path.parent, self._take) <= 0 and self._request.path.exists():
            raise SoundvaneError("the disk is full. Free some space, or choose another disk.")

    def _flush_to_disk(self) -> None:
        # Against a power cut. On a thread of its own, because a slow disk can take seconds over it.
        with suppress(OSError), self._request.path.open("rb+") as file:
            while not self._stopped.wait(1.0):
                os.fsync(file.fileno())
            os.fsync(file.fileno())

    def _close(self, problem: str | None) -> TakeOutcome:
        writer, self._writer = self._writer, None
        if writer:
            try:
                writer.close()
                write_take(self._request.path, replace(self._take, frames=self._frames, problem=problem))
            except SoundvaneError as error:
                problem = problem or str(error)
            self._stopped.set()
            self._flusher.join(1.0)
        self.outcome = TakeOutcome(self._request.path, self._frames, problem)
        return self.outcome
