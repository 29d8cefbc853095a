"""A stand-in for sounddevice in the capture process, for the faults that JACK cannot be made to show."""

import os
import threading
import time
from types import SimpleNamespace

import numpy as np

FAULT = os.environ["FAKE_FAULT"]
if FAULT == "no library":
    raise OSError("PortAudio library not found")
if FAULT == "crash":
    os._exit(3)
assert os.environ["SD_ENABLE_ASIO"]


class PortAudioError(Exception):
    pass


AsioSettings = SimpleNamespace


def _terminate():
    time.sleep(60 if FAULT == "asio" else 0)  # Some drivers never let go.


def query_hostapis():
    return [{"name": "ASIO" if FAULT == "asio" else "ALSA"}]


def query_devices():
    box = {"name": "Box (hw:1,0)", "hostapi": 0, "max_input_channels": 64, "max_output_channels": 0}
    return [] if FAULT == "no devices" else [{**box, "default_samplerate": 48_000.0}]


def check_input_settings(device, channels, dtype, settings, rate):
    if rate not in (48_000, 96_000):
        raise PortAudioError("Invalid sample rate", -9997)


class InputStream:
    def __init__(self, samplerate, channels, extra_settings, callback, **_):
        check_input_settings(0, 0, 0, 0, samplerate)
        if FAULT == "busy":
            raise PortAudioError("Device unavailable", -9985)
        self.samplerate, self._callback = samplerate, callback
        self._inputs = np.array(extra_settings.channel_selectors if extra_settings else range(channels)) + 1

    def start(self):
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self):
        """Each input carries its own number, over 128."""
        for count in range(10_000):
            samples = np.tile(self._inputs / 128 * (FAULT != "zeros"), (960, 1)).astype(np.float32)
            status = SimpleNamespace(input_overflow=FAULT == "overflow" and count in (10, 30), input_underflow=False)
            self._callback(samples, 960, None, status)
            time.sleep(0.02)
