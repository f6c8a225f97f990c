"""The MNC and MCC detectors: templates slid along the motion."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tussis.detectors.bank import Bank, from_arrays, score_of
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.motion_filters import prepared
from tussis.detectors.picking import WEAKEST_SCORE, peaks_of
from tussis.detectors.surroundings import handicaps
from tussis.detectors.template_options import TemplateOptions
from tussis.detectors.threads import pieces
from tussis.study.arrays import Samples
from tussis.study.progress import Progress, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals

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
        self._options = options = TemplateOptions(**{"daily": False} | file.settings["options"])
        voters = from_arrays(file.arrays, file.settings["voters"], options.length)
        used = min(templates or options.templates, max(len(voter.radii) for voter in voters))
        self.bank: Bank = Bank(voters, used, options.rate, "LMH" if options.in_bands else "xyz")
        self._spacing = float(file.settings["spacing"])

    def scan(self, signals: Signals, progress: Progress = unwatched) -> Scan:
        motion, options = signals.motion, self._options
        assert motion is not None
        count, half = int(motion.seconds * options.rate), options.length // 2
        curve = np.zeros(count, np.float32)
        for first, last in pieces(count, _CHUNK_WINDOWS):
            progress(first / count)
            stream = prepared(motion, first - half, last - half + options.length - 1, options)
            curve[first:last] = self._scores(stream)
        # What matches no better than lying still is no proposal at any threshold.
        stillness = float(self._scores(np.zeros((options.length, 3), np.float32))[0])
        found = self._peaks(curve)
        found = found[curve[found] > max(1.01 * stillness, WEAKEST_SCORE)]
        if options.daily and len(found):
            self._allow_for_activity(curve, found, motion)
            found = found[curve[found] > WEAKEST_SCORE]
        centers = found / options.rate
        starts, ends = (
            np.clip(centers + s * min(_HALF_EXTENT, self._spacing / 2), 0, motion.seconds)
            for s in (-1, 1)
        )
        rows = np.column_stack([starts, ends, centers, curve[found]])
        return Scan(self.file.id, rows, curve, 1 / options.rate)

    def _allow_for_activity(self, curve: Samples, peaks: NDArray[np.intp], motion: Motion) -> None:
        """Lower the curve, in place, as if each peak were further from its template."""
        factors = handicaps(motion, peaks / self._options.rate) ** 4
        for first, last in pieces(len(curve), _CHUNK_WINDOWS):
            own = curve[first:last]
            own /= own + (1 - own) * np.interp(np.arange(first, last), peaks, factors)

    def _peaks(self, curve: Samples) -> NDArray[np.intp]:
        """Piece by piece: nearly every point of a day's curve may be a candidate."""
        reach, found = round(self._spacing * self._options.rate), [np.zeros(0, np.intp)]
        for first, last in pieces(len(curve), _CHUNK_WINDOWS):
            start = max(first - reach, 0)
            peaks = start + peaks_of(np.nan_to_num(curve[start : last + reach]), reach)
            found.append(peaks[(peaks >= first) & (peaks < last)])
        return np.concatenate(found)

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
