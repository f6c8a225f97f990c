"""The training loop that all the networks share, and its schedules."""

from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np
import torch
from torch import Tensor, nn
from torch.optim import Optimizer, lr_scheduler

from tussis.detectors.training.muon import Muon, is_hidden_matrix
from tussis.detectors.watch import Watch


class Schedule(Protocol):
    def step(self) -> None:
        """Change the weights, going by their gradients."""

    def after_epoch(self, loss: float) -> bool:
        """Say whether to go on, given the validation loss."""

    def finish(self) -> None: ...


class OneCycle:
    """AdamW, up to `rate` and down again over a fixed number of steps."""

    def __init__(self, network: nn.Module, *, steps: int, rate: float, decay: float) -> None:
        self.optimizer: Optimizer = torch.optim.AdamW(
            network.parameters(), weight_decay=decay, fused=True
        )
        # With ten steps the rise has no length, and PyTorch divides by it.
        self._rates = lr_scheduler.OneCycleLR(
            self.optimizer, rate, total_steps=max(steps, 11), pct_start=0.1
        )

    def step(self) -> None:
        self.optimizer.step()
        self._rates.step()

    def after_epoch(self, loss: float) -> bool:
        return True

    def finish(self) -> None:
        pass


class MuonRamp:
    """Muon for the hidden matrices and AdamW for the rest: quickly up to `rate`, and down to 0."""

    def __init__(self, network: nn.Module, *, steps: int, rate: float, decay: float) -> None:
        every = list(network.parameters())
        thin = [weights for weights in every if not is_hidden_matrix(weights)]
        self._optimizers = (
            Muon([weights for weights in every if is_hidden_matrix(weights)], decay),
            torch.optim.AdamW(thin, weight_decay=0, fused=True),
        )
        self._rates = iter(np.interp(np.arange(steps) + 0.5, [0, steps / 30, steps], [0, rate, 0]))

    def step(self) -> None:
        rate = float(next(self._rates))
        for optimizer in self._optimizers:
            optimizer.param_groups[0]["lr"] = rate
            optimizer.step()

    def after_epoch(self, loss: float) -> bool:
        return True

    def finish(self) -> None:
        pass


class Plateau:
    """CoughWatch's: Adam at 0.001, a tenth of that after 3 epochs without gain, an end after 15.

    The weights of the best epoch are the ones kept.
    """

    def __init__(self, network: nn.Module) -> None:
        learning = [weights for weights in network.parameters() if weights.requires_grad]
        self.optimizer: Optimizer = torch.optim.Adam(learning, 1e-3, fused=True)
        self._rates = lr_scheduler.ReduceLROnPlateau(self.optimizer, factor=0.1, patience=2)
        self._network, self._best, self._stale = network, np.inf, 0
        self._kept = network.state_dict()

    def step(self) -> None:
        self.optimizer.step()

    def after_epoch(self, loss: float) -> bool:
        self._rates.step(loss)
        self._stale += 1
        if loss < self._best:
            self._best, self._stale = loss, 0
            self._kept = {name: value.clone() for name, value in self._network.state_dict().items()}
        return self._stale < 15

    def finish(self) -> None:
        self._network.load_state_dict(self._kept)


def fit(
    network: nn.Module,
    schedule: Schedule,
    losses: Callable[[], Iterable[Tensor]],
    validate: Callable[[], float | None],
    *,
    epochs: int,
    watch: Watch,
) -> None:
    """Train in place. Each call of `losses` is an epoch, and yields a loss for each batch."""
    for epoch in range(epochs):
        network.train()
        seen = []
        for loss in losses():
            watch.progress(epoch / epochs)
            network.zero_grad()
            torch.autograd.backward(loss)
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            schedule.step()
            seen.append(loss.item())
        network.eval()
        with torch.no_grad():
            held_out = validate()
        watch.error(float(np.mean(seen)), held_out)
        if not schedule.after_epoch(float(np.mean(seen)) if held_out is None else held_out):
            break
    schedule.finish()
