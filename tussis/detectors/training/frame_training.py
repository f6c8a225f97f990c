"""Training a network on scenes to give the activity and the onsets of coughs."""

from collections.abc import Iterator

import torch
from torch import Tensor, nn
from torch.nn import functional

from tussis.detectors.training.loop import MuonRamp, fit
from tussis.detectors.training.scenes import Scenes
from tussis.detectors.watch import Watch

# Onsets are a few frames in a hundred.
_OUTPUT_WEIGHTS = (1.0, 3.0)
_ALARM_WEIGHT, _NEAR_A_COUGH = 0.03, 0.08
_MOST_REMEMBERED = 3000


def _errors(logits: Tensor, targets: Tensor, weights: Tensor, step: float) -> tuple[Tensor, Tensor]:
    """Return each scene's mean error over its frames, and the error of its worst false alarm."""
    errors = functional.binary_cross_entropy_with_logits(
        logits, targets, weight=weights, reduction="none"
    )
    reach = round(_NEAR_A_COUGH / step)
    nearby = functional.max_pool1d(targets.transpose(1, 2), 2 * reach + 1, 1, reach)
    worst_alarm = (errors * (nearby.transpose(1, 2) == 0)).amax(dim=1).mean(dim=1)
    return (errors * torch.tensor(_OUTPUT_WEIGHTS)).mean(dim=(1, 2)), worst_alarm


def train_frames(
    network: nn.Module,
    scenes: Scenes,
    watch: Watch,
    *,
    epochs: int,
    steps_an_epoch: int,
    rate: float,
    decay: float,
    batch: int = 16,
    held_out: Scenes | None = None,
) -> None:
    """Train a network in place. The hardest quarter of the scenes comes up once more, later."""
    step, again = scenes.features.step * scenes.stride, batch // 4
    hard: list[tuple[Tensor, ...]] = []

    def losses_of(bels: Tensor, targets: Tensor, weights: Tensor) -> Tensor:
        mean, worst_alarm = _errors(network(bels), targets, weights, step)
        # One bad frame is a whole false alarm, yet nothing in a mean.
        return mean + _ALARM_WEIGHT * worst_alarm

    def losses() -> Iterator[Tensor]:
        for _ in range(steps_an_epoch):
            due = again if len(hard) >= _MOST_REMEMBERED else 0
            fresh = zip(*map(torch.from_numpy, scenes.batch(batch - due)), strict=True)
            examples = [*fresh, *(hard.pop(scenes.rng.integers(len(hard))) for _ in range(due))]
            each = losses_of(*map(torch.stack, zip(*examples, strict=True)))
            for index in each[: batch - due].topk(again).indices.tolist():
                hard.append(tuple(part.clone() for part in examples[index]))
            yield each.mean()

    fixed = [torch.from_numpy(part) for part in held_out.batch(32)] if held_out else None
    fit(
        network,
        MuonRamp(network, steps=epochs * steps_an_epoch, rate=rate, decay=decay),
        losses,
        lambda: losses_of(*fixed).mean().item() if fixed else None,
        epochs=epochs,
        watch=watch,
    )
