"""Marks as label files: one for all recordings where the format allows, or else one each."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from tussis.formats import labels
from tussis.formats.text import file_stems
from tussis.study.edits import judgements
from tussis.study.edits.annotations import annotation_of
from tussis.study.errors import TussisError
from tussis.study.records import Mark, Recording
from tussis.study.results.codes import Codes
from tussis.study.store.media import stored_path, whereabouts
from tussis.study.study import Study
from tussis.study.wording import counted


def _marks(study: Study, recording: Recording, kind: str) -> list[Mark]:
    # Only the CSV can say whose a mark is, so only it holds those of every rater.
    if kind == "csv":
        marks = study.not_excluded(
            recording, study.on_sound(recording, study.seen(Mark, recording))
        )
    elif kind == "epfl":
        marks = list(study.counted(recording).coughs)
    else:
        marks = [replace(mark, tags=mark.portable_tags) for mark in study.final_marks(recording)]
    return sorted(marks, key=lambda mark: (mark.start, mark.end, mark.rater))


def _sheet(study: Study, recording: Recording, kind: str, folder: Path) -> labels.Sheet:
    names = {label.id: label.name for label in study.labels()}
    sound = recording.sound_path
    found = study.consensus(recording)
    agreed = {mark.id for mark in found.marks} - found.disputed
    marks = _marks(study, recording, kind)
    annotations = [annotation_of(m, names[m.label])._replace(agreed=m.id in agreed) for m in marks]
    return labels.Sheet(
        judgements.noted(study, recording, marks, annotations) if kind == "csv" else annotations,
        recording.name,
        recording.seconds,
        stored_path(whereabouts(recording, sound, study.folder), folder) if sound else "",
        recording.subject,
        recording.synthetic,
    )


def _coded(sheet: labels.Sheet, recording: Recording, codes: Codes) -> labels.Sheet:
    own, annotations = codes.recording(recording), map(codes.annotation, sheet.annotations)
    media = sheet.media and own.name + PurePosixPath(sheet.media).suffix
    return sheet._replace(
        annotations=list(annotations), name=own.name, media=media, subject=own.subject
    )


def write(
    study: Study,
    recordings: Sequence[Recording],
    kind: str,
    out: Path,
    is_folder: bool,
    codes: Codes | None,
) -> str:
    """Write the file or folder `out`, and say what it holds."""
    form = labels.FORMATS[kind]
    sheets = [_sheet(study, r, kind, out if is_folder else out.parent) for r in recordings]
    if codes:
        coded = (_coded(sheet, r, codes) for sheet, r in zip(sheets, recordings, strict=True))
        sheets = sorted(coded, key=lambda sheet: sheet.name)
    if is_folder:
        out.mkdir()
        for stem, sheet in zip(file_stems([s.name for s in sheets]), sheets, strict=True):
            labels.write(out / f"{stem}{form.suffix}", kind, [sheet])
    elif len(sheets) == 1 or form.holds_several:
        labels.write(out, kind, sheets)
    else:
        raise TussisError(
            f"A {form.suffix} file holds one recording, and there are {len(sheets)}. "
            "Export to a folder, or choose one with --recording."
        )
    count = sum(len(sheet.annotations) for sheet in sheets)
    if kind == "epfl" and (others := sum(len(study.marks(r)) for r in recordings) - count):
        return f"{counted(count, 'cough')} (without {counted(others, 'other mark')})"
    outside = sum(len(m := study.marks(r)) - len(study.on_sound(r, m)) for r in recordings)
    barred = sum(len(m := study.marks(r)) - len(study.not_excluded(r, m)) for r in recordings)
    numbers = {"outside the sound": outside, "in excluded time": barred}
    without = ", ".join(f"{number:,} {where}" for where, number in numbers.items() if number)
    return counted(count, "mark") + (f" (without {without})" if without else "")
