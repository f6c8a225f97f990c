"""Refitting the CNN's last layer to a study's decisions, in seconds and without PyTorch.

A model carries the second moments of its last layer's inputs, on the coughs that it was trained on
and on other sound. Moving the weights costs as much as it would change the outputs there. So twenty
rejections move it in the directions that tell the nuisance from coughs, and hardly in any other.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from tussis.detectors.cnn import Cnn
from tussis.detectors.model import Model
from tussis.detectors.model_file import card_of
from tussis.detectors.models import DEFAULT, load_model
from tussis.study.arrays import Samples, Times
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Event, Mark
from tussis.study.signal.sound import Sound

FEWEST_DECISIONS = 5
_MOST_DECISIONS = 1000
# Frames from an event's start: where its onset may peak, and where its activity is scored.
_AHEAD, _ONSET, _SCORED = 4, slice(0, 9), slice(5, 14)
# The price of changing a logit by 1, on a typical cough and on typical other sound.
_KEEP_COUGHS, _KEEP_OTHERS, _RIDGE = 3.0, 0.02, 1e-3
# More decisions than this count for no more in total: they are mostly the same few sounds.
_FULL_WEIGHT = 30
# Logits are pushed this far past even odds, so that sounds a little different follow.
_MARGIN = 1.5


def _frames(model: Cnn, sound: Sound, start: float) -> Times:
    """The last layer's inputs around a start, with a 1 for the bias."""
    first = round(start / model.features.step) - _AHEAD
    inputs = model.embeddings(sound, first, first + _SCORED.stop)
    return np.column_stack([inputs, np.ones(len(inputs))])


def _telling(frames: Times, head: Samples) -> tuple[Times, Times]:
    """The frames that decide an event's score: for its activity, and for its onset."""
    onsets = frames[_ONSET]
    return frames[_SCORED], onsets[np.argsort(onsets @ head[:, 1])[-2:]]


def moments_of(model: Cnn, events: Iterable[tuple[Sound, float]]) -> Samples:
    """(2, width + 1, width + 1), for activity and onset, over events given by sound and start."""
    head = model.file.arrays["head"]
    outputs = zip(*(_telling(_frames(model, *event), head) for event in events), strict=True)
    rows = [np.concatenate(frames) for frames in outputs]
    return np.array([each.T @ each / len(each) for each in rows], np.float32)


def _refit(weights: Times, inputs: Times, signs: Times, worth: Times, price: Times) -> Times:
    """Newton's method on a squared hinge, with the change priced by `price`."""
    change = np.zeros_like(weights)
    for _ in range(20):
        short = signs * (inputs @ (weights + change)) < _MARGIN
        rows, weighted = inputs[short], inputs[short].T * worth[short]
        wanted = np.linalg.solve(
            weighted @ rows + price, weighted @ (_MARGIN * signs[short] - rows @ weights)
        )
        change += 0.5 * (wanted - change)
    return weights + change


def _decisions(labelled: Labelled) -> list[tuple[Event, bool]]:
    """Each with whether it is a cough. Other marks count where they came from a proposal."""
    marks = [m for m in labelled.marks if not m.is_unsure and (m.is_cough or m.model)]
    coughs = [mark for mark in labelled.marks if mark.is_cough]
    # A rejection under a cough mark is only the trace of a mark that was drawn again.
    rejections = [r for r in labelled.rejections if not any(m.span.holds(r.center) for m in coughs)]
    return [(event, isinstance(event, Mark) and event.is_cough) for event in (*marks, *rejections)]


def adapt(recordings: Sequence[Labelled], progress: Progress = unwatched) -> Model:
    """Always from the shipped weights and all decisions, so adapting twice does not compound."""
    shipped = Cnn(load_model(DEFAULT).file)
    file, head = shipped.file, shipped.file.arrays["head"]
    decided = [
        (each, *d) for each in recordings if each.signals.sound for d in _decisions(each.as_heard())
    ]
    if len(decided) < FEWEST_DECISIONS:
        raise TussisError(f"Accept or reject at least {FEWEST_DECISIONS} proposals first.")
    events: list[tuple[Times, Times]] = []
    is_cough = []
    for index in np.random.default_rng(0).permutation(len(decided))[:_MOST_DECISIONS].tolist():
        progress(len(events) / min(len(decided), _MOST_DECISIONS))
        labelled, event, cough = decided[index]
        assert labelled.signals.sound is not None
        events.append(_telling(_frames(shipped, labelled.signals.sound, event.start), head))
        is_cough.append(cough)

    columns = []
    for output, frames in enumerate(zip(*events, strict=True)):
        each = len(frames[0])
        price = _KEEP_COUGHS * file.arrays["cough_moments"][output] + _RIDGE * np.eye(len(head))
        price += _KEEP_OTHERS * file.arrays["other_moments"][output]
        signs = np.repeat(np.where(is_cough, 1.0, -1.0), each)
        worth = np.full(len(signs), 1 / each / max(len(events), _FULL_WEIGHT))
        columns.append(
            _refit(head[:, output].astype(float), np.concatenate(frames), signs, worth, price)
        )
    card = card_of(each.recording for each, _, _ in decided) | {
        "adapted_from": file.id,
        "threshold_chosen_on": "the shipped model's validation data",
        "coughs": sum(is_cough),
        "negatives": len(is_cough) - sum(is_cough),
        "credits": file.card.get("credits", []),
    }
    arrays = file.arrays | {"head": np.column_stack(columns).astype(np.float32)}
    return Cnn(replace(file, arrays=arrays, card=card))
