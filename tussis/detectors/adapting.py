"""Refitting the networks' last layers to a study's decisions, in seconds and without PyTorch.

A model carries the second moments of its last layer's inputs, on the coughs that it was trained on
and on other sound. Moving the weights costs as much as it would change the outputs there. So twenty
rejections move it in the directions that tell the nuisance from coughs, and hardly in any other.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from tussis.detectors.cnn import Cnn
from tussis.detectors.duo import Duo
from tussis.detectors.model import Model
from tussis.detectors.model_file import card_of
from tussis.detectors.models import DEFAULT, from_file, load_model
from tussis.detectors.second_opinion import SecondOpinion
from tussis.study.arrays import Samples, Times
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import Event, Mark
from tussis.study.signal.sound import Sound

Network = Cnn | SecondOpinion

FEWEST_DECISIONS = 5
_MOST_DECISIONS = 1000
# The price of changing a logit by 1, on a typical cough and on typical other sound.
_KEEP_COUGHS, _KEEP_OTHERS, _RIDGE = 3.0, 0.02, 1e-3
# More decisions than this count for no more in total: they are mostly the same few sounds.
_FULL_WEIGHT = 30
# Logits are pushed this far past even odds, so that sounds a little different follow.
_MARGIN = 1.5


def _telling(network: Network, sound: Sound, start: float) -> list[Times]:
    """Return the inputs that decide an event's activity and its onset, with a 1 for the bias."""
    return [np.column_stack([rows, np.ones(len(rows))]) for rows in network.telling(sound, start)]


def moments_of(network: Network, events: Iterable[tuple[Sound, float]]) -> Samples:
    """Return the second moments of those inputs over events, as (2, width + 1, width + 1)."""
    outputs = zip(*(_telling(network, *event) for event in events), strict=True)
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


def _adapted_head(
    network: Network, decided: Sequence[tuple[Sound, float, bool]], progress: Progress
) -> Samples:
    arrays, head = network.file.arrays, network.file.arrays["head"]
    events, columns = list[list[Times]](), []
    for sound, start, _ in decided:
        progress(len(events) / len(decided))
        events.append(_telling(network, sound, start))
    for output, frames in enumerate(zip(*events, strict=True)):
        each = len(frames[0])
        price = _KEEP_COUGHS * arrays["cough_moments"][output] + _RIDGE * np.eye(len(head))
        price += _KEEP_OTHERS * arrays["other_moments"][output]
        signs = np.repeat([1.0 if is_cough else -1.0 for *_, is_cough in decided], each)
        worth = np.full(len(signs), 1 / each / max(len(events), _FULL_WEIGHT))
        columns.append(
            _refit(head[:, output].astype(float), np.concatenate(frames), signs, worth, price)
        )
    return np.column_stack(columns).astype(np.float32)


def adapt(
    recordings: Sequence[Labelled], progress: Progress = unwatched, *, base: str = DEFAULT
) -> Model:
    """Refit the shipped model `base` to all the decisions, so adapting twice does not compound."""
    shipped = load_model(base)
    assert isinstance(shipped, Cnn | Duo)
    decided = [
        (each, sound, event.start, is_cough)
        for each in recordings
        if (sound := each.signals.sound)
        for event, is_cough in _decisions(each.as_heard())
    ]
    if len(decided) < FEWEST_DECISIONS:
        raise TussisError(f"Accept or reject at least {FEWEST_DECISIONS} proposals first.")
    order = np.random.default_rng(0).permutation(len(decided))[:_MOST_DECISIONS].tolist()
    used = [decided[index][1:] for index in order]
    networks: dict[str, Network] = (
        {"head": shipped}
        if isinstance(shipped, Cnn)
        else {"cnn/head": shipped.cnn, "second/head": shipped.second}
    )
    heads = {
        name: _adapted_head(network, used, part_of(progress, index, len(networks)))
        for index, (name, network) in enumerate(networks.items())
    }
    file, coughs = shipped.file, sum(is_cough for *_, is_cough in used)
    card = card_of(each.recording for each, *_ in decided) | {
        "adapted_from": file.id,
        "threshold_chosen_on": "the shipped model's validation data",
        "coughs": coughs,
        "negatives": len(used) - coughs,
        "credits": file.card.get("credits", []),
    }
    return from_file(replace(file, arrays=file.arrays | heads, card=card))
