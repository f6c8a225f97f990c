"""The MNC and MCC detectors: templates slid along the motion."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tussis.detectors.bank import Bank, from_arrays, score_of
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.picking import WEAKEST_SCORE, peaks_of
from tussis.detectors.template_options import TemplateOptions
from tussis.detectors.templates.preparation import prepared
from tussis.study.motion import Signals
from tussis.study.progress import Progress, unwatched
from tussis.study.scan import Scan
from tussis.study.signals import Samples

# Half a cough of median length.
_HALF_EXTENT = 0.2
_CHUNK_WINDOWS = 60_000


class TemplateDetector(Model):
    """MNC has one voter on all its axes; MCC has one for each axis, and a majority decides.

    The papers merge all the windows under a radius into one event, whose extent then moves with
    the threshold. Here a proposal is a peak of the score, and a threshold only filters.
    """

    reads = ("motion",)

    def __init__(self, file: ModelFile, *, templates: int | None = None) -> None:
        self.file = file
        self._options = options = TemplateOptions(**file.settings["options"])
        voters = from_arrays(file.arrays, file.settings["voters"], options.length)
        used = min(templates or options.templates, max(len(voter.radii) for voter in voters))
        self.bank: Bank = Bank(voters, used, options.rate)
        self._spacing = float(file.settings["spacing"])

    def scan(self, signals: Signals, progress: Progress = unwatched) -> Scan:
        motion, options = signals.motion, self._options
        assert motion is not None
        count, half = int(motion.seconds * options.rate), options.length // 2
        curve = np.zeros(count, np.float32)
        for first in range(0, count, _CHUNK_WINDOWS):
            progress(first / count)
            last = min(first + _CHUNK_WINDOWS, count)
            stream = prepared(motion, first - half, last - half + options.length - 1, options)
            curve[first:last] = self._scores(stream)
        # What matches no better than lying still is no proposal at any threshold.
        stillness = float(self._scores(np.zeros((options.length, 3), np.float32))[0])
        found = peaks_of(np.nan_to_num(curve), round(self._spacing * options.rate))
        found = found[curve[found] > max(1.01 * stillness, WEAKEST_SCORE)]
        centers = found / options.rate
        starts, ends = (
            np.clip(centers + s * min(_HALF_EXTENT, self._spacing / 2), 0, motion.seconds)
            for s in (-1, 1)
        )
        rows = np.column_stack([starts, ends, centers, curve[found]])
        return Scan(self.file.id, rows, curve, 1 / options.rate)

    def _scores(self, stream: Samples) -> Samples:
        """Of every window of the stream; NaN for those that touch a gap."""
        from tussis.detectors.templates.dtw import sliding_dtw

        filled, ratios = np.nan_to_num(stream), []
        for voter in (each.top(self.bank.used) for each in self.bank.voters):
            distances = sliding_dtw(filled[:, voter.columns], voter.templates)
            ratios.append((distances / voter.radii[:, None].astype(np.float32)).min(axis=0))
        scores = score_of(ratios)
        scores[sliding_window_view(np.isnan(stream[:, 0]), self._options.length).any(axis=1)] = (
            np.nan
        )
        return scores
