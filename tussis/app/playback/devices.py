"""Listing the computer's sound outputs, opening one, and noticing when they change.

All of this may hang, so it is for the thread of `worker` only.
"""

import contextlib
import ctypes
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from tussis.study.errors import TussisError

# With less, the sound drops out while a scan keeps the cores busy.
_LATENCY = 0.2
# Listing takes a while on some systems, and a rater may step through several sounds a second.
FRESH_SECONDS = 2.0
_listed_at = -math.inf
# Tussis picks an output of PulseAudio with this variable. The user's own value is their default.
_USERS_SINK = os.environ.get("PULSE_SINK")


class NoOutputError(TussisError):
    """Nothing can be heard on this computer just now."""


class Device(NamedTuple):
    """An output. `name` is what a user calls it, and `number` is PortAudio's index of it.

    Behind a PulseAudio server all outputs have one `number`, and `sink` tells them apart.
    """

    name: str
    number: int
    rate: int
    channels: int
    is_default: bool
    sink: str = ""


def _portaudio() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise NoOutputError(
            "There is no sound because the PortAudio library is not installed "
            "(on Debian and Ubuntu: sudo apt-get install libportaudio2)."
        ) from error
    except Exception as error:  # its own error class, which the failed import has taken along
        raise NoOutputError(f"There is no sound because PortAudio fails ({error}).") from error
    return sounddevice


def forget_list() -> None:
    global _listed_at
    _listed_at = -math.inf


def _own_devices(library: Any) -> list[Device]:
    global _listed_at
    # PortAudio looks for devices only when it is initialised.
    if time.monotonic() - _listed_at > FRESH_SECONDS:
        if library._initialized:
            library._terminate()
        library._initialize()
        _listed_at = time.monotonic()
    # Windows offers each device through several hosts. The default host plays at any rate.
    host = library.query_hostapis(library.default.hostapi)
    return [
        Device(
            each["name"],
            each["index"],
            int(each["default_samplerate"]),
            min(each["max_output_channels"], 2),
            each["index"] == host["default_output_device"],
        )
        for each in map(library.query_devices, host["devices"])
        # Windows' "Sound Mapper - Output" passes to the loudspeakers when headphones are lost.
        if each["max_output_channels"] and not each["name"].endswith(" - Output")
    ]


def _sinks(server: Any, bridge: Device) -> list[Device]:
    """List the server's outputs. A name has the port in it, so that a headphone jack shows."""
    default = _USERS_SINK or server.server_info().default_sink_name
    return [
        bridge._replace(
            name=f"{sink.port_active.description} ({sink.description})"
            if sink.port_active
            else sink.description,
            is_default=sink.name == default,
            sink=sink.name,
        )
        for sink in server.sink_list()
        # The server's stand-in while it has no output.
        if sink.name != "auto_null"
    ]


@contextlib.contextmanager
def _pulse_server(bridge: Device | None) -> Iterator[Any]:
    """Connect to the PulseAudio server that PortAudio reaches through `bridge`, if there is one."""
    if not bridge:
        yield None
        return
    import pulsectl

    try:
        with pulsectl.Pulse("Tussis", connect=False) as server:
            server.connect(autospawn=False)
            yield server
    except (pulsectl.PulseError, pulsectl.PulseDisconnected) as error:
        raise NoOutputError("There is no sound because the sound server is gone.") from error


def _windows_count() -> int:
    """Count the outputs on Windows, which PortAudio cannot do anew while it plays."""
    if sys.platform == "win32":
        return int(ctypes.windll.winmm.waveOutGetNumDevs())
    return 0


class Outputs:
    """The `devices` that were connected when this was made."""

    def __init__(self, library: Any, own: list[Device], bridge: Device | None, server: Any) -> None:
        self._library, self._own, self._bridge, self._server = library, own, bridge, server
        self.devices, self._count = self._now(), _windows_count()

    def _now(self) -> list[Device]:
        return _sinks(self._server, self._bridge) if self._bridge else self._own

    def have_changed(self) -> bool:
        return (self._now(), _windows_count()) != (self.devices, self._count)

    @contextlib.contextmanager
    def stream(self, device: Device, callback: Callable[..., None]) -> Iterator[Any]:
        """Open a stream on `device`, and close it without playing what is left in it."""
        if device.sink:
            os.environ["PULSE_SINK"] = device.sink
        try:
            stream = self._library.OutputStream(
                device=device.number,
                samplerate=device.rate,
                channels=device.channels,
                dtype="float32",
                latency=_LATENCY,
                callback=callback,
            )
            with contextlib.closing(stream):
                yield stream
        except self._library.PortAudioError as error:
            raise NoOutputError(f"There is no sound: “{device.name}” refused ({error}).") from error


@contextlib.contextmanager
def outputs() -> Iterator[Outputs]:
    """Give the outputs that are connected now. No stream may be open when this is called."""
    library = _portaudio()
    # Left from the last run, it would hide the server if that output is gone.
    os.environ.pop("PULSE_SINK", None)
    try:
        own = _own_devices(library)
        bridge = next((device for device in own if device.name == "pulse"), None)
        with _pulse_server(bridge) as server:
            yield Outputs(library, own, bridge, server)
    except library.PortAudioError as error:
        forget_list()
        raise NoOutputError(f"There is no sound because PortAudio fails ({error}).") from error
    except NoOutputError:
        forget_list()
        raise


def connected() -> list[Device]:
    forget_list()
    with outputs() as found:
        return found.devices
