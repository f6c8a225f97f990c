"""Writers of the research wearables' own formats, from their makers' descriptions."""

import io
import struct
import zipfile
from datetime import timedelta
from functools import reduce
from operator import xor

import numpy as np

from tests.formats.motion_support import EPOCH, START, movement


def cwa(blocks, true_rate=100.0, *, gyroscope=False):
    """A device that is set to 100 Hz."""
    header = bytearray(1024)
    header[:4], header[36] = b"MD\xfc\x03", 0x4A
    size, made = 40 if gyroscope else 80, [bytes(header)]
    for number in range(blocks):
        times = (number * size + np.arange(size)) / true_rate
        at = START + timedelta(seconds=times[0])
        day = (at.year - 2000) << 26 | at.month << 22 | at.day << 17
        stamp = day | at.hour << 12 | at.minute << 6 | at.second
        part = int(at.microsecond / 1e6 * 32768)
        counts = np.round(movement(times) * 256)
        counts = np.hstack([counts * 0 + 4096, counts]) if gyroscope else counts
        fields = (0x8000 | part, 1, number, stamp, 0, 0, 0, 0, 0x4A, 0x62 if gyroscope else 0x32)
        block = b"AX\xfc\x01" + struct.pack("<HIIIHHBBBBhH", *fields, -(part * 200 >> 16), size)
        block += counts.astype("<i2").tobytes()
        made.append(block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) & 0xFFFF))
    return b"".join(made)


def geneactiv(pages, rate="100.0"):
    lines = ["Device Identity", f"Measurement Frequency:{rate} Hz", "Time Zone:GMT +01:00"]
    lines += ["Notes:Größe", "", "Calibration Data"]
    lines += [f"{axis} {what}" for axis in "xyz" for what in ("gain:25600", "offset:100")]
    lines += ["Memory Status", f"Number of Pages:{pages}", ""]
    for page in range(pages):
        counts = np.round(movement(3 * page + np.arange(300) / 100) * 256 + 1).astype(int) & 0xFFF
        at = START + timedelta(seconds=3 * page)
        lines += ["Recorded Data", "Device Unique Serial Code:1", f"Sequence Number:{page}"]
        lines += [f"Page Time:{at:%Y-%m-%d %H:%M:%S}:000", "Unassigned:", "Temperature:21.5"]
        lines += ["Battery voltage:4.1", "Device Status:Recording", f"Measurement Frequency:{rate}"]
        lines.append("".join(f"{x:03X}{y:03X}{z:03X}000" for x, y, z in counts))
    return "".join(f"{line}\r\n" for line in lines).encode("latin-1")


def gt3x_log(seconds, *, packed=True):
    made = []
    for second in seconds:
        counts = np.round(movement(second + np.arange(100) / 100) * 256).astype(int)
        digits = "".join(f"{y:03x}{x:03x}{z:03x}" for x, y, z in counts & 0xFFF)
        payload = bytes.fromhex(digits) if packed else counts.astype("<i2").tobytes()
        for kind, data in ((2, b"\x10\x10"), (0 if packed else 0x1A, payload)):
            record = struct.pack("<BBIH", 0x1E, kind, EPOCH + second, len(data)) + data
            made.append(record + bytes([reduce(xor, record) ^ 0xFF]))
    return b"".join(made)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def gt3x(log):
    info = "Serial Number: MOS2\r\nSample Rate: 100\r\nTimeZone: -05:00:00\r\n"
    return zipped({"log.bin": log, "info.txt": info})
