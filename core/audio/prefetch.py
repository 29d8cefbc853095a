"""Reading ahead on a second core."""

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor

from .recording import Recording
from .source import Block

_BLOCK_SAMPLES = 3 * 2**19


def blocks_between(recording: Recording, first: int, stop: int) -> Generator[Block, None, None]:
    """Frames `first` to `stop`. Each block is read and decoded while the caller works on the one before."""
    size = _BLOCK_SAMPLES // len(recording.channels)

    def read() -> Block | None:
        return recording.read(min(size, stop - recording.position)) if recording.position < stop else None

    recording.seek(first)
    with ThreadPoolExecutor(1, "soundvane-reader") as reader:
        coming = reader.submit(read)
        while block := coming.result():
            coming = reader.submit(read)
            yield block
