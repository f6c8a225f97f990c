"""The training loop."""

from collections.abc import Callable

import torch
from torch import Tensor, nn
from torch.nn import functional

from tussis.detectors.training.scenes import Scenes

_BATCH = 16
# Onsets are a few frames in a hundred.
_OUTPUT_WEIGHTS = (1.0, 3.0)


def _loss(logits: Tensor, targets: Tensor, weights: Tensor, alarm_weight: float) -> Tensor:
    errors = functional.binary_cross_entropy_with_logits(
        logits, targets, weight=weights, reduction="none"
    )
    # One bad frame is a whole false alarm, yet nothing in a mean: charge each scene for its worst.
    nearby = functional.max_pool1d(targets.transpose(1, 2), 9, 1, 4).transpose(1, 2)
    worst_alarm = (errors * (nearby == 0)).amax(dim=1)
    return (errors * torch.tensor(_OUTPUT_WEIGHTS)).mean() + alarm_weight * worst_alarm.mean()


def fit(
    network: nn.Module,
    scenes: Scenes,
    *,
    steps: int,
    alarm_weight: float,
    on_step: Callable[[int, float], None],
) -> None:
    """Train in place. `on_step` is told the number of steps done and the last loss."""
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimizer, max_lr=3e-3, total_steps=steps, pct_start=0.1
    )
    for step in range(steps):
        network.train()
        bels, targets, weights = map(torch.from_numpy, scenes.batch(_BATCH))
        loss = _loss(network(bels), targets, weights, alarm_weight)
        optimizer.zero_grad()
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.step()
        schedule.step()
        on_step(step + 1, loss.item())
    network.eval()
