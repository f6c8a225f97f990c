"""CoughWatch's silence removal: A-weighting, squaring, a low-pass, and a threshold on 0.5 s."""

from dataclasses import dataclass

import numpy as np

from tussis.detectors.windowed.candidates import SoundOnsets
from tussis.study.arrays import Times
from tussis.study.progress import Progress
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import read_padded

_WINDOW = 0.5
# The paper gives no figure. This is well under a cough that was recorded 20 dB too quietly.
_SILENT_DBFS = -70.0


def a_weighting(hertz: Times) -> Times:
    """The power gain of IEC 61672, 1 at 1 kHz. Written out, since scanning has no librosa."""
    f2 = hertz**2
    gain = (
        12194**2
        * f2**2
        / ((f2 + 20.6**2) * np.sqrt((f2 + 107.7**2) * (f2 + 737.9**2)) * (f2 + 12194**2))
    )
    return np.asarray((gain * 10 ** (2 / 20)) ** 2)


@dataclass(frozen=True)
class AudibleOnsets(SoundOnsets):
    def find(self, signals: Signals, progress: Progress) -> Times:
        sound, rows = signals.sound, super().find(signals, progress)
        assert sound is not None
        size = int(_WINDOW * sound.rate)
        weights = a_weighting(np.linspace(0, sound.rate / 2, size // 2 + 1))

        def power(moment: float) -> float:
            # By Parseval, the mean square of the filtered window: the squaring and the low-pass.
            spectrum = np.fft.rfft(
                read_padded(sound, first := int(moment * sound.rate), first + size)
            )
            return float(2 * weights @ np.abs(spectrum) ** 2 / size**2)

        return rows[[power(moment) > 10 ** (_SILENT_DBFS / 10) for moment in rows[:, 0]]]
