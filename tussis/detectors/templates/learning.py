"""Learning an MNC or MCC model: templates for each subject, then ranked over them all."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tussis.detectors.bank import Voter, score_of, to_arrays
from tussis.detectors.model_file import ModelFile
from tussis.detectors.options import TrainingOptions
from tussis.detectors.template_options import MOST_TEMPLATES, TemplateOptions
from tussis.detectors.templates import examples as kinds
from tussis.detectors.templates.classifiers import (
    MultiCentroidClassifier,
    MultiNearestCenterClassifier,
)
from tussis.detectors.templates.dtw import sliding_dtw
from tussis.detectors.templates.examples import Examples, augmented, gather
from tussis.detectors.watch import Watch
from tussis.study.arrays import Samples, Times
from tussis.study.datasets.cough_movements import closest_coughs
from tussis.study.datasets.labelled import Labelled
from tussis.study.progress import Progress, part_of
from tussis.study.scoring import THRESHOLDS, best_threshold

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

_CLASSIFIERS = {"mnc": MultiNearestCenterClassifier, "mcc": MultiCentroidClassifier}
_NEGATIVES_PER_POSITIVE = 4
# The minimax medoid compares every pair of a cluster.
_MOST_COUGHS_A_GROUP = 60
# A trigger must wake the microphone for nearly every cough.
_TRIGGER_SENSITIVITY = 0.97
_MOST_PLAIN_PASSING = 0.2


@dataclass(frozen=True, eq=False)
class _Candidates:
    """One voter's templates before ranking: each with its group, and distances to all examples."""

    voter: Voter
    groups: NDArray[np.int_]
    distances: Samples


def _propose(
    detector: str, axes: str, examples: Examples, options: TemplateOptions, progress: Progress
) -> _Candidates:
    rng, columns = np.random.default_rng(options.seed), ["xyz".index(axis) for axis in axes]
    windows, is_cough = examples.windows[:, :, columns], examples.kinds == kinds.COUGH
    usable = ~is_cough if options.refit else examples.kinds == kinds.PLAIN
    usable = usable if usable.any() else ~is_cough
    groups, found = np.unique(examples.groups[is_cough]), []
    for index, group in enumerate(groups):
        progress(index / len(groups))
        own = examples.groups == group
        positives = augmented(windows[own & is_cough][:_MOST_COUGHS_A_GROUP], rng)
        others = windows[own & usable if (own & usable).any() else usable]
        negatives = rng.permutation(others)[: _NEGATIVES_PER_POSITIVE * len(positives)]
        classifier = _CLASSIFIERS[detector](
            criterion="precision",
            target=options.precision,
            max_templates=MOST_TEMPLATES,
            random_state=options.seed,
        )
        labels = np.arange(len(positives) + len(negatives)) < len(positives)
        classifier.fit(np.concatenate([positives, negatives]), labels)
        found += [
            (*pair, group) for pair in zip(classifier.templates_, classifier.radii_, strict=True)
        ]
    templates, radii, owners = map(np.array, zip(*found, strict=True))
    distances = _best_fits(
        examples.stretches[:, :, columns], templates
    ) * examples.handicaps.astype(np.float32)
    return _Candidates(Voter(axes, templates, radii), owners, distances)


def _best_fits(stretches: Samples, templates: Samples) -> Samples:
    """(templates, stretches): the least distance within each stretch, as a scan would find."""
    count, samples, axes = stretches.shape
    length = templates.shape[1]
    stream = np.pad(stretches.reshape(-1, axes), ((0, length - 1), (0, 0)))
    in_gap = sliding_window_view(np.isnan(stream[:, 0]), length).any(axis=1)
    stream, fits = np.nan_to_num(stream), []
    for template in templates:
        distances = np.where(in_gap, np.inf, sliding_dtw(stream, template[None])[0])
        fits.append(distances.reshape(count, samples)[:, : samples - length + 1].min(axis=1))
    return np.array(fits)


def _rank(
    distances: Samples, radii: Times, is_cough: Flags, weights: Times, *, refit: bool
) -> tuple[Indices, Times]:
    """Templates in the greedy order of the new coughs that they hit, and their radii.

    With `refit`, a radius is the one at which new hits most outnumber new false alarms.
    """
    order: list[int] = []
    fitted = []
    ranks = distances.argsort(axis=1)
    rising = np.take_along_axis(distances, ranks, axis=1).astype(float)
    worth = weights * np.where(is_cough, 1.0, -1.0 if refit else 0.0)
    reach = np.maximum((rising < radii[:, None]).sum(axis=1) - 1, 0)
    for _ in range(min(MOST_TEMPLATES, len(radii))):
        gains = worth[ranks].cumsum(axis=1)
        reach = gains.argmax(axis=1) if refit else reach
        best = gains[np.arange(len(radii)), reach]
        best[order] = -np.inf
        chosen = int(best.argmax())
        if refit and order and best[chosen] <= 0:
            break
        between = rising[chosen, reach[chosen] : reach[chosen] + 2].mean()
        order.append(chosen)
        fitted.append(max(between, 1e-6) if refit else radii[chosen])
        worth[distances[chosen] <= fitted[-1]] = 0
    return np.array(order), np.array(fitted)


def _held_out_scores(
    candidates: Sequence[_Candidates], examples: Examples, options: TemplateOptions
) -> Samples:
    """Every example's score from templates that were learnt and ranked without its group."""
    scores, is_cough = np.zeros(len(examples.kinds), np.float32), examples.kinds == kinds.COUGH
    for group in np.unique(examples.groups):
        own, ratios = examples.groups == group, []
        for each in candidates:
            foreign = each.groups != group if (each.groups != group).any() else each.groups == group
            distances = each.distances[foreign]
            order, radii = _rank(
                distances[:, ~own],
                each.voter.radii[foreign],
                is_cough[~own],
                examples.weights[~own],
                refit=options.refit,
            )
            ratios.append(
                (distances[order][:, own] / radii[:, None])[: options.templates].min(axis=0)
            )
        scores[own] = score_of(ratios)
    return scores


def learn(
    detector: str,
    recordings: Sequence[Labelled],
    validation: Sequence[Labelled],
    chosen: TrainingOptions,
    watch: Watch,
) -> ModelFile:
    """It validates across its own groups. Its curve is the coughs that each template leaves."""
    options, progress = replace(chosen.templates, seed=chosen.seed), watch.progress
    examples = gather(recordings, options)
    voter_axes = list(options.axes) if detector == "mcc" else [options.axes]
    candidates = [
        _propose(detector, axes, examples, options, part_of(progress, index, len(voter_axes)))
        for index, axes in enumerate(voter_axes)
    ]
    is_cough, voters = examples.kinds == kinds.COUGH, []
    for each in candidates:
        order, radii = _rank(
            each.distances, each.voter.radii, is_cough, examples.weights, refit=options.refit
        )
        voters.append(Voter(each.voter.axes, each.voter.templates[order], radii))

    inside = candidates[-1].distances[order][:, is_cough] <= radii[:, None]
    for covered in np.logical_or.accumulate(inside):
        watch.error(1 - float(covered.mean()), None)

    scores = _held_out_scores(candidates, examples, options)
    hits, alarms = (
        (scores[examples.kinds == kind] >= THRESHOLDS[:, None]).sum(axis=1)
        for kind in (kinds.COUGH, kinds.MOVEMENT)
    )
    coughs = int(is_cough.sum())
    # Salient movements stand for the false alarms, but no threshold may pass much of all the rest.
    plain = scores[examples.kinds == kinds.PLAIN]
    sparing = (plain >= THRESHOLDS[:, None]).sum(axis=1) <= _MOST_PLAIN_PASSING * len(plain)
    sensitive = THRESHOLDS[hits >= _TRIGGER_SENSITIVITY * coughs]
    return ModelFile(
        detector,
        detector,
        threshold=best_threshold(sparing * 2 * hits / (hits + alarms + coughs)),
        settings={
            "options": asdict(options),
            "voters": voter_axes,
            "spacing": closest_coughs(recordings),
        },
        arrays=to_arrays(voters),
        card={
            "coughs": coughs,
            "negatives": len(is_cough) - coughs,
            "threshold_chosen_on": "held-out subjects" if examples.by_subject else "held-out time",
            "trigger_threshold": float(sensitive.max(initial=THRESHOLDS[0])),
        },
    )
