"""Dealing subjects to the splits of a training set, so that none ever moves to another."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from tussis.study.errors import doubts
from tussis.study.records import Recording
from tussis.study.study import Study

_HELD_OUT_SHARE = 0.15
# The most guarded first.
_SPLITS = ("test", "validation", "train")


def split_subjects(
    subjects: Iterable[str], seed: int, dealt: Mapping[str, str] | None = None
) -> dict[str, str]:
    """Deal the subjects to `train`, `validation` and `test`, in about 70:15:15.

    Those that are `dealt` already stay where they are, and the others fill what is then short.
    """
    splits = dict(dealt or {})
    new = sorted(
        set(subjects) - splits.keys(), key=lambda s: hashlib.sha256(f"{seed}:{s}".encode()).digest()
    )
    sizes, count = Counter(splits.values()), len(splits) + len(new)
    held = max(round(_HELD_OUT_SHARE * count), 1)
    short = [name for name in _SPLITS[:2] for _ in range(held - sizes[name])]
    # One subject is always left to train on.
    short = short[: max(len(new) - (not sizes["train"]), 0)]
    return splits | {name: short[i] if i < len(short) else "train" for i, name in enumerate(new)}


def splits_of(study: Study, recordings: Sequence[Recording], seed: int) -> dict[str, str]:
    """Return the split of these recordings' subjects. The study keeps it for later exports."""
    key = f"splits for seed {seed}"
    study.refresh()
    # Kept by recording, so that it outlasts a change of the subject's name.
    kept: dict[str, str] = study.setting(key, {})
    known = sorted(
        (r for r in (*study.recordings(), *study.removed()) if r.id in kept),
        key=lambda r: -_SPLITS.index(kept[r.id]),
    )
    subjects = dict.fromkeys(recording.subject for recording in recordings)
    splits = split_subjects(subjects, seed, {r.subject: kept[r.id] for r in known})
    if (now := kept | {r.id: splits[r.subject] for r in recordings}) != kept:
        study.set_setting(key, now)
        if study.read_only:
            doubts.warning("This study is read-only, so a later export may split it another way.")
    return {subject: split for subject, split in splits.items() if subject in subjects}
