"""When a sound file says that it began, and how sure that is."""

import contextlib
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from tussis.formats.sound import edf, riff
from tussis.formats.sound.access import read_errors
from tussis.formats.sound.ffmpeg import Stream
from tussis.formats.sound.libsndfile import SoundFile, UnknownFormatError
from tussis.formats.sound.named_times import time_in, zone_ahead
from tussis.formats.sound.reading import about

# In a Broadcast WAV's `bext` chunk, the origination date and time follow three text fields.
_BEXT_STAMP = slice(320, 338)
_AUDIOMOTH = re.compile(r"Recorded at (\d\d:\d\d:\d\d \d\d/\d\d/\d{4}) \(UTC([-+][\d:]+)?\)")
_GUANO = re.compile(r"^Timestamp: *(\S+)", re.MULTILINE)
_AGREEING, _ZONE_STEP, _FURTHEST_ZONE = 120, 900, 14 * 3600
_MAY_BE_THE_END = "Some recorders stamp the end of such a file, and not its start."


class Start(NamedTuple):
    """A `moment`, with a zone if the file gives one. `source` can follow the word "from".

    It is `exact` if it is surely the start, to the second.
    """

    moment: datetime
    source: str
    exact: bool = True
    doubt: str = ""


def _tags(path: Path) -> str:
    with contextlib.suppress(UnknownFormatError):
        return SoundFile(path).tags
    return ""


def _in_container(path: Path) -> Iterator[Start]:
    """Read the stamps of MP4 and the like. Only those with a zone of their own are the start."""
    tags = {name.lower(): text for name, text in Stream(path).tags.items()}
    for name in ("com.apple.quicktime.creationdate", "date", "creation_time"):
        with contextlib.suppress(ValueError):
            if ":" in (text := tags.get(name, "")):
                doubt = _MAY_BE_THE_END if name == "creation_time" else ""
                yield Start(datetime.fromisoformat(text), "the file's stamp", False, doubt)


def _stamps(path: Path) -> Iterator[Start]:
    """Yield the times that are written inside a file, the most trusted first."""
    with path.open("rb") as file:
        head = file.read(8)
    if edf.is_edf(head):
        yield from (Start(began, "the EDF header") for began in filter(None, [edf.began(path)]))
        return
    # libsndfile's MP3 decoder prints its complaints.
    if head[:4] not in (b"RIFF", b"RF64", b"BW64", b"fLaC", b"OggS"):
        yield from _in_container(path)
        return
    tags = _tags(path)
    with contextlib.suppress(ValueError):
        if found := _AUDIOMOTH.search(tags):
            moment = datetime.strptime(found[1], "%H:%M:%S %d/%m/%Y")
            yield Start(moment.replace(tzinfo=zone_ahead(found[2] or "")), "the recorder's comment")
    with contextlib.suppress(ValueError):
        if found := _GUANO.search(riff.chunk(path, b"guan", 4096).decode("latin-1")):
            yield Start(datetime.fromisoformat(found[1]), "the recorder's GUANO stamp")
    broadcast = riff.chunk(path, b"bext", _BEXT_STAMP.stop)[_BEXT_STAMP].decode("latin-1")
    for text, source in ((broadcast, "the Broadcast WAV stamp"), (tags, "the file's date tag")):
        if named := time_in(text):
            yield Start(named.moment, source, named.exact, named.doubt)


def _is_unset(moment: datetime) -> bool:
    """Tell a clock that was never set: it starts long ago, or at midnight on New Year's Day."""
    return not 2001 <= moment.year < 2100 or (moment.month, moment.day, moment.hour) == (1, 1, 0)


def _weighed(stamp: Start, named: Start, seconds: float) -> Start:
    """Choose between a file's own stamp and the time in its name."""
    here, there = (each.moment.replace(tzinfo=None) for each in (named, stamp))
    apart = (here - there).total_seconds()
    if abs(apart) <= _AGREEING:
        return stamp._replace(doubt="") if stamp.exact else named
    for gap in (apart, apart + seconds):
        # A stamp in UTC and a name in local time are a whole zone apart.
        zones = round(gap / _ZONE_STEP) * _ZONE_STEP if stamp.moment.tzinfo == UTC else 0
        if abs(zones) <= _FURTHEST_ZONE and abs(gap - zones) <= _AGREEING:
            zone = zone_ahead(f"{'-' if zones < 0 else '+'}{timedelta(seconds=abs(zones))}"[:-3])
            return named._replace(moment=here.replace(tzinfo=zone), doubt="") if zones else named
    # An editor stamps a file when it saves it, which is later.
    chosen = named if apart < 0 and not _is_unset(here) else stamp
    disagree = f"Its name and {stamp.source} disagree on the start: {here} and {there}."
    return chosen._replace(doubt=f"{disagree} It is taken from {chosen.source}.")


def sound_start(path: Path) -> Start | None:
    """Return when a sound began, going by its stamps and its name, or None if they do not tell."""
    with read_errors(path):
        stamp = next((each for each in _stamps(path) if not _is_unset(each.moment)), None)
    if not (found := time_in(path.stem)):
        return stamp
    named = Start(found.moment, "the file's name", found.exact, found.doubt)
    if not stamp and _is_unset(named.moment):
        return named._replace(doubt="The recorder's clock seems never to have been set.")
    return _weighed(stamp, named, about(path).seconds) if stamp else named


def sound_began(path: Path) -> datetime | None:
    return start.moment if (start := sound_start(path)) else None
