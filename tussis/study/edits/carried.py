"""Work that was done on the motion alone, and is carried over once the sound is added.

Its times are on the motion clock, which is known on the sound only after aligning. So the study
keeps them, and the work follows every change of the anchors until a rater moves it.
"""

from dataclasses import replace

import numpy as np

from tussis.study.records import (
    Event,
    Mark,
    Period,
    Record,
    Recording,
    Rejection,
    Reviewed,
    Setting,
    Stretch,
)
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span
from tussis.study.study import Study, carried_key

_TIMES = ("start", "end", "center", "proposed_center")


def _work(study: Study, recording: Recording) -> list[Stretch]:
    kinds: tuple[type[Stretch], ...] = (Mark, Rejection, Reviewed, Period)
    return [record for kind in kinds for record in study.statements(kind, recording)]


def _times_of(record: Stretch) -> dict[str, float]:
    return {name: time for name in _TIMES if (time := getattr(record, name, None)) is not None}


def _placed(record: Stretch, times: dict[str, float], clocks: TimeMap, whole: Span) -> Stretch:
    """Return a record at these motion times. A mark may lie outside the sound, and is then kept."""
    mapped = {name: clocks.to_audio(time) for name, time in times.items()}
    if isinstance(record, Reviewed | Period):
        mapped = Span(**mapped).within(whole)._asdict()
    return replace(record, **mapped)  # type: ignore[arg-type]


def carrying(study: Study, recording: Recording) -> list[Record]:
    """Return what to store with a recording that gets its sound now, so that its work follows."""
    if not (work := _work(study, recording)):
        return []
    times = {record.id: _times_of(record) for record in work}
    placed = (_placed(record, times[record.id], TimeMap(), recording.whole) for record in work)
    felt = (
        replace(r, motion_center=r.center)
        if isinstance(r, Event) and r.motion_center is None
        else r
        for r in placed
    )
    return [Setting(id=carried_key(recording), value=times), *felt]


def following(study: Study, recording: Recording, clocks: TimeMap) -> list[Record]:
    """Return the carried work at its times under new `clocks`, unsaved."""
    if not (kept := study.setting(carried_key(recording), {})):
        return []
    before, moved = study.time_map(recording), dict[str, Stretch]()
    for record in (each for each in _work(study, recording) if each.id in kept):
        expected = _placed(record, kept[record.id], before, recording.whole)
        if np.allclose([*_times_of(record).values()], [*_times_of(expected).values()], 0, 1e-6):
            moved[record.id] = _placed(record, kept[record.id], clocks, recording.whole)
    centers = {m.id: m.center for m in study.statements(Mark, recording) if m.id in moved}
    verdicts = [
        replace(
            verdict,
            judged=tuple(
                each._replace(center=_times_of(moved[each.mark])["center"])
                if centers.get(each.mark) == each.center
                else each
                for each in verdict.judged
            ),
        )
        for verdict in study.verdicts(recording)
    ]
    return [*moved.values(), *verdicts]
