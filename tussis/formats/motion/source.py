"""The bytes of a motion file, which may lie inside archives. Nothing is unpacked to disk."""

import gzip
import io
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, TextIO

from tussis.formats.text import open_text
from tussis.study.errors import TussisError

MOST_UNPACKED, MOST_SQUEEZED, ALWAYS_UNPACKED = 50_000_000_000, 200, 100_000_000
_ENCODING_SAMPLE = 1 << 20

# Says how much of the file has been read, from 0 to 1.
Share = Callable[[], float]


class _Unpacked(io.RawIOBase):
    """A stream out of an archive, which stops at `most` bytes and names damage."""

    def __init__(self, path: Path, file: Any, most: int) -> None:
        self._path, self._file, self._most = path, file, most

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return int(self._file.tell())

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            while self.read(1 << 20):  # By reading, so that the limit holds.
                pass
        return int(self._file.seek(offset if whence == io.SEEK_SET else self.tell() + offset))

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._file.read(len(buffer))
        except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
            raise TussisError(
                f"{self._path} is cut off or damaged, and cannot be unpacked. Copy it again."
            ) from error
        if self.tell() > self._most:
            raise TussisError(
                f"{self._path} unpacks to over {self._most / 1e6:,.0f} MB, which is too much for "
                "an archive of its size. If you trust it, unpack it first."
            )
        buffer[: len(data)] = data
        return len(data)


@dataclass(frozen=True)
class Source:
    """The file at `path`, or what lies in it.

    `layers` lead inwards: each is the name of a zip's member, or None for gzip.
    """

    path: Path
    layers: tuple[str | None, ...] = ()

    @property
    def name(self) -> str:
        """The innermost file's name, without its folders and without `.gz`."""
        name = next(filter(None, reversed(self.layers)), self.path.name).rpartition("/")[2]
        return name[:-3] if name.lower().endswith(".gz") else name

    def inside(self, member: str | None) -> "Source":
        return Source(self.path, (*self.layers, member))

    @contextmanager
    def opened(self) -> Iterator[tuple[IO[bytes], Share]]:
        try:
            with ExitStack() as stack:
                file: IO[bytes] = stack.enter_context(self.path.open("rb"))
                outer, size = file, max(self.path.stat().st_size, 1)
                most = min(MOST_UNPACKED, max(MOST_SQUEEZED * size, ALWAYS_UNPACKED))
                for member in self.layers:
                    packed = stack.enter_context(self._unpacking(file, member))
                    file = io.BufferedReader(_Unpacked(self.path, packed, most))
                yield file, lambda: min(outer.tell() / size, 1)
        except OSError as error:
            raise TussisError(f"Cannot read {self.path}: {error.strerror or error}.") from error

    def _unpacking(self, file: IO[bytes], member: str | None) -> Any:
        if member is None:
            return gzip.GzipFile(fileobj=file)
        try:
            archive = zipfile.ZipFile(file)
            about = archive.getinfo(member)
            # Python unpacks the other methods without a bound on memory.
            usual = about.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if about.flag_bits & 1 or not usual:
                raise TussisError(
                    f"{self.path} has a password or an unusual compression. Unpack it first."
                )
            return archive.open(about)
        except (zipfile.BadZipFile, KeyError, ValueError, NotImplementedError) as error:
            raise TussisError(f"{self.path} is a damaged archive. Copy it again.") from error

    def start(self, size: int) -> bytes:
        with self.opened() as (file, _):
            return file.read(size)

    @contextmanager
    def as_text(self) -> Iterator[tuple[TextIO, Share]]:
        encoding = self._encoding()
        # Only names can hold other than ASCII, so a byte that does not decode loses no sample.
        with (
            self.opened() as (file, share),
            io.TextIOWrapper(file, encoding, errors="replace") as text,
        ):
            yield text, share

    def _encoding(self) -> str:
        with ExitStack() as stack:
            path = self.path
            if self.layers:
                path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "start")
                path.write_bytes(self.start(_ENCODING_SAMPLE))
            return stack.enter_context(open_text(path)).encoding
