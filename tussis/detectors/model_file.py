"""The model file: a zip of JSON, arrays and ONNX graphs. Never a pickle."""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.store.files import written_whole

FORMAT = 1
SUFFIX = ".tussis-model"
_DESCRIPTION = "model.json"
_LARGEST, _MOST_MEMBERS = 1 << 29, 1000
_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    TypeError,
    ValueError,
    RuntimeError,
    MemoryError,
)


def _unpacked(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > _LARGEST or len(members) > _MOST_MEMBERS:
            raise TussisError(f"{path} unpacks to over {_LARGEST >> 20} MB or too many files.")
        # Other methods, and a read without a size, inflate all they can before any check.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise ValueError("it is packed in an unusual way")
        return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}


def card_of(recordings: Iterable[Recording]) -> dict[str, Any]:
    """The part of a card that says which recordings a model has learnt from."""
    sources = {recording.id: recording for recording in recordings}.values()
    trained_on = [
        {
            "name": r.name,
            "subject": r.subject,
            "fingerprint": r.sound_fingerprint or r.motion_fingerprint,
        }
        for r in sources
    ]
    return {"trained_on": trained_on, "synthetic": any(r.synthetic for r in sources)}


@dataclass(frozen=True, eq=False)
class ModelFile:
    """`settings` is what the detector needs to run; `card` tells people how it was made."""

    name: str
    detector: str
    threshold: float
    settings: dict[str, Any]
    card: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)
    graphs: dict[str, bytes] = field(default_factory=dict)

    @cached_property
    def id(self) -> str:
        """The name and a digest of all that decides the scores, such as `cnn-1a2b3c4d5e`."""
        digest = hashlib.sha256(json.dumps([self.detector, self.settings], sort_keys=True).encode())
        for _, array in sorted(self.arrays.items()):
            digest.update(array.tobytes())
        for _, graph in sorted(self.graphs.items()):
            digest.update(graph)
        return f"{self.name}-{digest.hexdigest()[:10]}"

    @classmethod
    def of_parts(
        cls,
        detector: str,
        parts: dict[str, "ModelFile"],
        *,
        threshold: float,
        settings: dict[str, Any],
        card: dict[str, Any],
    ) -> "ModelFile":
        """A model that is made of others."""
        return cls(
            detector,
            detector,
            threshold,
            settings | {"parts": {role: part._description() for role, part in parts.items()}},
            card,
            {f"{r}/{name}": a for r, part in parts.items() for name, a in part.arrays.items()},
            {f"{r}/{name}": g for r, part in parts.items() for name, g in part.graphs.items()},
        )

    def part(self, role: str) -> "ModelFile":
        def own(members: dict[str, Any]) -> dict[str, Any]:
            prefix = f"{role}/"
            return {n.removeprefix(prefix): m for n, m in members.items() if n.startswith(prefix)}

        return ModelFile(
            **self.settings["parts"][role], arrays=own(self.arrays), graphs=own(self.graphs)
        )

    def _description(self) -> dict[str, Any]:
        return {
            key: getattr(self, key) for key in ("name", "detector", "threshold", "settings", "card")
        }

    def _check(self) -> None:
        """Such a model would find no cough, and say nothing of it."""
        if not 0 <= self.threshold <= 1:
            raise ValueError("its threshold is not from 0 to 1")
        for name, array in self.arrays.items():
            if not (array.size and np.isfinite(array).all()):
                raise ValueError(f"its {name} are not all numbers")
        if not all("fingerprint" in source for source in self.card.get("trained_on", ())):
            raise ValueError("its card is incomplete")

    def save(self, path: Path) -> None:
        description = {"format": FORMAT} | self._description()
        members = {_DESCRIPTION: json.dumps(description, indent=1).encode()}
        members |= {f"{name}.onnx": graph for name, graph in self.graphs.items()}
        for name, array in self.arrays.items():
            buffer = io.BytesIO()
            np.save(buffer, array, allow_pickle=False)
            members[f"{name}.npy"] = buffer.getvalue()
        with written_whole(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            for name, content in members.items():
                # A bare ZipInfo has a fixed date, so equal models give equal files.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

    @classmethod
    def load(cls, path: Path) -> "ModelFile":
        try:
            members = _unpacked(path)
            description = json.loads(members[_DESCRIPTION])
            if description["format"] > FORMAT:
                raise TussisError(f"{path} was made by a newer Tussis. Update Tussis to use it.")
            file = cls(
                str(description["name"]),
                str(description["detector"]),
                float(description["threshold"]),
                dict(description["settings"]),
                dict(description["card"]),
                {
                    name.removesuffix(".npy"): np.load(io.BytesIO(content), allow_pickle=False)
                    for name, content in members.items()
                    if name.endswith(".npy")
                },
                {n.removesuffix(".onnx"): c for n, c in members.items() if n.endswith(".onnx")},
            )
            file._check()
            return file
        except OSError as error:
            raise TussisError(f"Cannot read the model {path}: {error.strerror}.") from error
        except _FAULTS as error:
            raise TussisError(f"{path} is not a Tussis model, or is damaged ({error}).") from error
