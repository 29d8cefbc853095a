"""The layout of a WAV or RF64 file, found even when its header is wrong.

libsndfile believes the header, and says nothing when that costs audio.
"""

import re
import struct
from dataclasses import dataclass
from typing import BinaryIO

_UNKNOWN = 0xFFFFFFFF
_MOST_CHUNKS, _LONGEST_IXML = 1000, 2**20
_ENCODINGS = {(1, 2): "int16", (1, 3): "int24", (1, 4): "int32", (3, 4): "float32", (3, 8): "float64"}
_EXTENSIBLE = 0xFFFE


@dataclass(frozen=True)
class Layout:
    """`fault` says how the header is wrong. `track` is from iXML, and `start_frame` the BWF time of day."""

    sample_rate_hz: int
    channel_count: int
    encoding: str
    frame_bytes: int
    offset: int
    frame_count: int
    fault: str | None
    track: int | None
    start_frame: int | None


def read_layout(file: BinaryIO) -> Layout | None:
    """None for any other kind of file, and for encodings that need a decoder."""
    length = file.seek(0, 2)
    file.seek(0)
    opening = file.read(12)
    if opening[:4] not in (b"RIFF", b"RF64", b"BW64") or opening[8:] != b"WAVE":
        return None
    chunks: dict[bytes, bytes] = {}
    data: tuple[int, int, str | None] | None = None
    position = 12
    for _ in range(_MOST_CHUNKS):
        file.seek(position)
        if len(header := file.read(8)) < 8:
            break
        name, size = struct.unpack("<4sI", header)
        if name == b"data" and data is None:
            if size == _UNKNOWN and len(chunks.get(b"ds64", b"")) >= 16:
                size = struct.unpack_from("<Q", chunks[b"ds64"], 8)[0]
            size, fault = _true_size(file, position + 8, size, length)
            data = (position + 8, size, fault)
        elif name in (b"fmt ", b"ds64", b"bext", b"iXML"):
            chunks.setdefault(name, file.read(min(size, _LONGEST_IXML)))
        position += 8 + size + size % 2
    form = chunks.get(b"fmt ", b"")
    if data is None or len(form) < 16:
        return None
    tag, channels, rate_hz, _, frame_bytes, bits = struct.unpack_from("<HHIIHH", form)
    if tag == _EXTENSIBLE and len(form) >= 26:
        tag = struct.unpack_from("<H", form, 24)[0]
    width = (bits + 7) // 8
    if not channels or not rate_hz or frame_bytes != channels * width or (tag, width) not in _ENCODINGS:
        return None
    offset, size, fault = data
    track = re.search(rb"<CHANNEL_INDEX>\s*(\d{1,4})\s*<", chunks.get(b"iXML", b""))
    broadcast = chunks.get(b"bext", b"")
    start_frame = struct.unpack_from("<Q", broadcast, 338)[0] if len(broadcast) >= 346 else None
    encoding = _ENCODINGS[tag, width]
    return Layout(
        rate_hz,
        channels,
        encoding,
        frame_bytes,
        offset,
        size // frame_bytes,
        fault,
        track and int(track[1]),
        start_frame,
    )


def _true_size(file: BinaryIO, offset: int, declared: int, length: int) -> tuple[int, str | None]:
    available = length - offset
    if declared in (0, _UNKNOWN) and available and not _chunk_at(file, offset + declared, length):
        return available, "was never closed, so its header has no length. It is read whole"
    if declared > available:
        return available, f"ends early: {1 - available / declared:.0%} of it is missing. It is read as far as it goes"
    if laps := (available - declared) // 2**32:
        return declared + laps * 2**32, "is over 4 GiB, and the length in its header has wrapped. It is read whole"
    end = offset + declared
    if available - declared > 64 and not any(_chunk_at(file, at, length) for at in (end, end + declared % 2)):
        file.seek(end)
        rest = file.read(4096)
        if any(rest) and not rest.lstrip(b"\0").startswith((b"ID3", b"TAG", b"APETAG")):
            return available, "holds more audio than its header says, as after a crash. It is read whole"
    return declared, None


def _chunk_at(file: BinaryIO, position: int, length: int) -> bool:
    file.seek(position)
    header = file.read(8)
    named = len(header) == 8 and re.fullmatch(rb"[A-Za-z_][\w ]{3}", header[:4]) is not None
    return named and int.from_bytes(header[4:], "little") <= min(length - position, 2**26)
