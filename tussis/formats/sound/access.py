"""Opening a sound file so that a failing disk or share is never taken for a damaged file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from tussis.study.errors import TussisError

# Decoders ask for a few kilobytes at a time, and on a share each request is a round trip.
_BUFFER = 1 << 16


class ReadError(TussisError):
    """A file's bytes cannot be fetched just now. That says nothing about its content."""


def shrunk(path: Path) -> ReadError:
    return ReadError(f"{path} has become shorter since it was opened.")


@contextmanager
def read_errors(path: Path) -> Iterator[None]:
    """Turn the operating system's errors into a ReadError that names `path`."""
    try:
        yield
    except OSError as error:
        is_plain = isinstance(error, FileNotFoundError | PermissionError | IsADirectoryError)
        advice = "" if is_plain else " Check its drive or network connection, and try again."
        raise ReadError(f"Cannot read {path}: {error.strerror or error}.{advice}") from error


class WatchedFile:
    """A file for a decoder to read, which keeps the first read error for `check` to raise.

    libsndfile and FFmpeg report such an error as damage, or as the end of the sound. So they are
    only shown the end of the file, and their results must be checked before use.
    """

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self._path, self._file = path, file
        self.name = str(path)  # FFmpeg takes the suffix as a hint.
        self.size = os.fstat(file.fileno()).st_size
        self._at = 0
        self._error: ReadError | None = None

    def tell(self) -> int:
        return self._at

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = max(offset + (0, self._at, self.size)[whence], 0)
        return self._at

    def read(self, count: int) -> bytes:
        # A damaged header may point anywhere, and the system would refuse to go there.
        count = min(count, self.size - self._at)
        if self._error or count <= 0:
            return b""
        try:
            with read_errors(self._path):
                self._file.seek(self._at)
                content = self._file.read(count)
            if len(content) < count:
                raise shrunk(self._path)
        except ReadError as error:
            self._error = error
            return b""
        self._at += count
        return content

    def check(self) -> None:
        if self._error:
            raise self._error


@contextmanager
def watched(path: Path) -> Iterator[WatchedFile]:
    """Open `path` for a decoder. A read error takes the place of whatever the decoder raises."""
    with read_errors(path), open(path, "rb", _BUFFER) as raw:
        file = WatchedFile(path, raw)
        try:
            yield file
        except Exception:
            file.check()
            raise
        file.check()
