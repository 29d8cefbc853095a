"""The calls into sounddevice. These run in a child process, on its main thread, as ASIO demands."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..errors import SoundvaneError, listing
from .host_apis import CORE_AUDIO, STANDARD_RATES_HZ, DeviceInfo, Side, best_first, input_side

_DEVICE_UNAVAILABLE = -9985


def load() -> Any:
    os.environ["SD_ENABLE_ASIO"] = "1"
    try:
        import sounddevice
    except Exception as error:  # OSError without the library, PortAudioError if it cannot start.
        raise SoundvaneError(
            f"PortAudio, the library for live audio, cannot be loaded ({error}). "
            "On Debian or Ubuntu, install libportaudio2; elsewhere, reinstall the sounddevice package."
        ) from error
    return sounddevice


def shut_down() -> None:
    """Close every stream. A JACK client that just vanishes stalls the server for its other clients."""
    if sounddevice := sys.modules.get("sounddevice"):
        sounddevice._terminate()


def devices(sd: Any) -> list[DeviceInfo]:
    apis = sd.query_hostapis()
    return [
        DeviceInfo(d["name"], apis[d["hostapi"]]["name"], d["max_input_channels"], d["max_output_channels"],
                   round(d["default_samplerate"]), index=index)
        for index, d in enumerate(sd.query_devices())
    ]  # fmt: skip


def scan(sd: Any) -> list[DeviceInfo]:
    """The input devices with their rates.

    Asking Core Audio about a rate switches the device to it, under any program that is recording, so there
    only the current rate is listed.
    """
    return [
        replace(device, rates_hz=(device.default_rate_hz,) if device.host_api == CORE_AUDIO else _rates(sd, device))
        for device in best_first(devices(sd))
    ]


def open_stream(
    sd: Any,
    rate_hz: int,
    source: tuple[DeviceInfo, Side],
    sink: tuple[DeviceInfo, Side] | None,
    callback: Callable[..., None],
) -> Any:
    """One started stream, duplex if there is a `sink`. It uses a callback: blocking reads corrupt JACK's data."""
    device = source[0]
    sides = [(each.index, side.count, _settings(sd, side)) for each, side in ([source, sink] if sink else [source])]
    index, count, settings = zip(*sides, strict=True) if sink else sides[0]
    try:
        stream = (sd.Stream if sink else sd.InputStream)(
            samplerate=rate_hz,
            device=index,
            channels=count,
            dtype="float32",
            latency="high",
            extra_settings=settings,
            callback=callback,
            dither_off=True,
        )
        if abs(stream.samplerate / rate_hz - 1) > 1e-3:  # ALSA settles for a rate nearby.
            stream.close()
            raise sd.PortAudioError(f"it runs at {stream.samplerate:.0f} Hz")
        stream.start()
    except sd.PortAudioError as error:
        if _DEVICE_UNAVAILABLE not in error.args and (rates := _rates(sd, device)) and rate_hz not in rates:
            raise SoundvaneError(
                f"{device.name} does not run at {rate_hz} Hz. Choose {listing(rates, 'or')} Hz."
            ) from error
        raise SoundvaneError(
            f"{device.name} is busy or cannot be opened ({error.args[0]}). Close other programs that use it."
        ) from error
    return stream


def _settings(sd: Any, side: Side) -> Any:
    return getattr(sd, side.settings[0])(**side.settings[1]) if side.settings else None


def _rates(sd: Any, device: DeviceInfo) -> tuple[int, ...]:
    side, working = input_side(device, [1]), []
    # The device's own rate is tried last, so that a driver that switches on being asked is left as it was.
    for rate_hz in sorted(
        {*STANDARD_RATES_HZ, device.default_rate_hz}, key=lambda rate: rate == device.default_rate_hz
    ):
        try:
            sd.check_input_settings(device.index, side.count, "float32", _settings(sd, side), rate_hz)
            working.append(rate_hz)
        except sd.PortAudioError:
            pass
    return tuple(sorted(working))
