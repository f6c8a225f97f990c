"""A shortlist as one short sound file, with the table that maps its times back."""

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from tussis.formats.text import write_table
from tussis.study.arrays import Times
from tussis.study.errors import ExistsError, TussisError
from tussis.study.signal.sound import Sound, read_resampled
from tussis.study.store.files import write_together

RATE, _PAUSE = 16_000, 0.3
_HEADER = ("recording", "start", "end", "score", "clip_start", "clip_end")


@dataclass(frozen=True)
class Listed:
    """A recording's rows of (start, end, score), and how to open its sound."""

    name: str
    rows: Times
    sound: Callable[[], AbstractContextManager[Sound]]


def table_of(out: Path) -> Path:
    return out.with_name(f"{out.stem}-times.csv")


def check_out(out: Path, *, overwrite: bool) -> None:
    """Refuse a name before the scanning is done. Only an earlier shortlist is ever replaced."""
    if out.suffix.lower() not in (".wav", ".flac"):
        raise TussisError(f"The sound's name must end in .wav or .flac, not “{out.name}”.")
    for path in filter(os.path.exists, (out, table_of(out))):
        if not overwrite:
            raise ExistsError(path)
        if not table_of(out).is_file():
            raise TussisError(f"{path} is not a shortlist, so it is never replaced.")


def write(listed: Sequence[Listed], out: Path) -> None:
    """Write the stretches one after another with a short silence between, and their table."""
    table: list[tuple[object, ...]] = []

    def write_sound(path: Path) -> None:
        with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as file:
            for each in listed:
                with each.sound() as sound:
                    for start, end, score in each.rows.tolist():
                        clip = read_resampled(sound, round(start * RATE), round(end * RATE), RATE)
                        at = file.frames / RATE
                        table.append((each.name, start, end, score, at, at + len(clip) / RATE))
                        clip = np.clip(clip - clip.mean(), -1, 1)
                        file.write(np.pad(clip, (0, int(_PAUSE * RATE))))

    write_together(
        {out: write_sound, table_of(out): lambda path: write_table(path, _HEADER, table)}
    )
