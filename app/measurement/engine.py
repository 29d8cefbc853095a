"""The thread that pulls audio through the analyser."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...core.analysis.averaging import Averaging
from .configuration import Configuration
from .feeds import Feed
from .jobs import explain
from .run import Run, Snapshot

_TICK_S = 0.015


class Engine:
    """Other threads read `snapshot` and hand work to `submit`. Every other method runs on the engine's thread."""

    def __init__(self, configuration: Configuration, averaging: Averaging) -> None:
        self.snapshot = Snapshot(configuration, averaging=averaging)
        self.feed: Feed | None = None
        self.run: Run | None = None
        self.configuration, self.averaging = configuration, averaging
        self._commands: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._loop, name="soundvane-engine", daemon=True)
        self._thread.start()

    def submit(self, command: Callable[[], object]) -> None:
        self._commands.put(command)

    def close(self) -> None:
        self.submit(self.release)
        self._commands.put(None)
        self._thread.join()

    def open(self, make_feed: Callable[[], Feed], configuration: Configuration) -> None:
        self.release()
        self.configuration = configuration
        self.feed = make_feed()
        self.restart()

    def release(self) -> None:
        feed, self.feed, self.run = self.feed, None, None
        self.snapshot = Snapshot(self.configuration, averaging=self.averaging)
        if feed:
            feed.close()

    def restart(self, configuration: Configuration | None = None) -> None:
        """Begin the averages, and the list of faults, anew."""
        self.configuration = configuration or self.configuration
        self.run = None
        self.snapshot = Snapshot(self.configuration, self.feed, averaging=self.averaging)
        if self.feed:
            self.feed.ended = False
            self.run = Run(self.feed, self.configuration)

    def set_averaging(self, averaging: Averaging) -> None:
        self.averaging = averaging
        self.publish(thorough=True)

    def publish(self, thorough: bool = False) -> None:
        if self.run:
            self.snapshot = self.run.snapshot(self.averaging, thorough)

    def _loop(self) -> None:
        next_tick_s = time.monotonic()
        while True:
            command: Callable[[], object] | None = self._tick
            if (wait_s := next_tick_s - time.monotonic()) > 0:
                with suppress(queue.Empty):
                    command = self._commands.get(timeout=wait_s)
            if command is None:
                return
            started_s = time.monotonic()
            try:
                command()
            except Exception as error:
                self._fail(explain(error))
            if command == self._tick:
                # Commands get a moment even when the ticks alone fill the thread.
                next_tick_s = max(started_s + _TICK_S, time.monotonic() + 0.001)

    def _fail(self, message: str) -> None:
        # The last reading goes too: a frozen number would pass for a live one.
        self.run = None
        self.snapshot = replace(self.snapshot, reading=None, peaks_db=None, error=message)

    def _tick(self) -> None:
        if not self.feed or not self.run or self.feed.ended:
            return
        block = self.feed.pull()
        if block and len(block.samples):
            self.run.process(block)
            self.publish()
        if self.feed.ended:
            self.run.analyser.finish()
            self.publish(thorough=True)
