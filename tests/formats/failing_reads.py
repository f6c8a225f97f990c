"""A program that reads each sound file again and again, while the test makes one read fail."""

import json
import sys
from itertools import count
from pathlib import Path

import numpy as np

from tussis.formats import sound
from tussis.formats.sound.wall_clock import sound_began
from tussis.study.errors import TussisError, doubts_raised


def _all_of(path, cache):
    with doubts_raised() as doubts:
        read = sound.read(path, cache)
        return read.read(0, read.frames), [*doubts, *sound.doubts(read)], sound_began(path)


def _outcome(path, cache, right):
    try:
        samples, *rest = _all_of(path, cache)
    except TussisError as error:
        return str(error)
    except Exception as error:
        return repr(error)
    return "right" if np.array_equal(samples, right[0]) and rest == list(right[1:]) else "wrong"


def _fail(path, number):
    """Have the test fail that read of `path` from now. Return whether the last one came to pass."""
    print(json.dumps([str(path), number]), flush=True)
    return json.loads(input())


def run(*paths):
    outcomes = {}
    for path in paths:
        right = _all_of(path, path.parent / "cache")
        for number in count(1):
            cache = path.parent / f"cache {number}"
            _fail(path, number)
            during = _outcome(path, cache, right)
            if not _fail(path, 0):
                break
            outcomes.setdefault(path.name, []).append([during, _outcome(path, cache, right)])
    print(json.dumps(outcomes), flush=True)


if __name__ == "__main__":
    run(*map(Path, sys.argv[1:]))
