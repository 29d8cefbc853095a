"""Finding lost audio on host APIs that do not report it."""

import math

_WINDOW_S = 1.0
_TOLERANCE_S = 0.015


class ClockWatch:
    """Compares the frames delivered with the time passed.

    Callbacks can be late but never early, so the least lag within a second is the true one. It drifts by parts
    per million from one second to the next; a step is audio that was lost, or a rate that has changed.
    """

    def __init__(self, sample_rate_hz: int) -> None:
        self._rate_hz = sample_rate_hz
        self._window_end_s = self._least_s = math.inf
        self._least_before_s: float | None = None
        self._on_time_frame = 0

    def observe(self, now_s: float, frames: int) -> tuple[int, int] | None:
        """Given the frames delivered by `now_s`: where a step was, and how many frames it lost."""
        lag_s = now_s - frames / self._rate_hz
        self._least_s = min(self._least_s, lag_s)
        self._window_end_s = min(self._window_end_s, now_s + _WINDOW_S)
        if self._least_before_s is not None and abs(lag_s - self._least_before_s) <= _TOLERANCE_S:
            self._on_time_frame = frames
        if now_s < self._window_end_s:
            return None
        step_s = 0.0 if self._least_before_s is None else self._least_s - self._least_before_s
        self._least_before_s, self._least_s, self._window_end_s = self._least_s, math.inf, math.inf
        if abs(step_s) <= _TOLERANCE_S:
            return None
        where, self._on_time_frame = self._on_time_frame, frames
        return where, round(step_s * self._rate_hz)
