"""The index of an MP3 or AAC file: where each packet lies, in the file and in the sound."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tussis.study.store.cache import cache_path, hold, load_arrays, save_arrays
from tussis.study.store.files import written_whole
from tussis.study.store.media import fingerprint

# Increase it when the same file could give another index.
_VERSION = 1

# A column for each packet: its first byte, its size, and the sample at which its sound begins.
Table = NDArray[np.int64]


@dataclass(frozen=True)
class Coding:
    """What a decoder needs to know. `length` is the samples in a packet, and `setup` is in hex."""

    decoder: str
    setup: str
    rate: int
    channels: int
    length: int


@dataclass(frozen=True, eq=False)
class Packets:
    """A file's index. Unless it `is_surveyed`, most of its packets have not been decoded yet.

    If it `is_even`, silence in place of a bad packet leaves the later ones where they are.
    """

    coding: Coding
    table: Table
    frames: int
    is_surveyed: bool
    is_even: bool = False
    is_damaged: bool = False


class Shelf:
    """The place of one file's index in the cache."""

    def __init__(self, path: Path, cache: Path) -> None:
        key = fingerprint(path)
        # Two names, since Windows cannot replace a table that is mapped.
        self._surveyed, self._listed = (
            cache_path(cache, "packets", _VERSION, key, kind) for kind in ("surveyed", "listed")
        )

    def load(self) -> Packets | None:
        """Return the index with its table mapped, or None if there is none to be trusted."""
        for seal in (self._surveyed, self._listed):
            table, sealed = seal.with_suffix(".npy"), load_arrays(seal) or {}
            if "facts" in sealed and table.exists() and sealed["table"] == fingerprint(table):
                facts = json.loads(str(sealed["facts"]))
                coding, mapped = Coding(**facts.pop("coding")), np.load(table, mmap_mode="r")
                hold(table, packets := Packets(coding, np.asarray(mapped), **facts))
                return packets
        return None

    def save(self, packets: Packets) -> None:
        seal = self._surveyed if packets.is_surveyed else self._listed
        with written_whole(table := seal.with_suffix(".npy")) as scratch:
            np.save(scratch, packets.table)
        facts = vars(packets) | {"coding": asdict(packets.coding)}
        del facts["table"]
        save_arrays(seal, table=fingerprint(table), facts=json.dumps(facts))

    def note_damage(self) -> None:
        """Remember that a packet of the listed index could not be decoded."""
        if (sealed := load_arrays(self._listed)) and "facts" in sealed:
            facts = json.loads(str(sealed["facts"])) | {"is_damaged": True}
            save_arrays(self._listed, table=sealed["table"], facts=json.dumps(facts))

    def distrust(self) -> None:
        """Remember that the listed index proved wrong, so that the file is surveyed instead."""
        save_arrays(self._listed, distrusted=True)

    @property
    def is_distrusted(self) -> bool:
        return "distrusted" in (load_arrays(self._listed) or {})
