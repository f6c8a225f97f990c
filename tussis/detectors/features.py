"""Log-mel frames, computed the same way for training and for scanning."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tussis.detectors.model_file import ModelFile
from tussis.detectors.threads import pieces
from tussis.study.arrays import Samples
from tussis.study.signal.sound import Sound, read_resampled

# About the rounding noise of 16-bit sound, so that digital silence is not infinitely quiet.
_POWER_FLOOR = 1e-8
# So few that their spectra stay in the processor's cache.
_CACHED_FRAMES = 256


@dataclass(frozen=True)
class MelFeatures:
    """`filters` is (FFT bins, bands). A model stores its own, so scanning needs no librosa."""

    rate: int
    hop: int
    filters: Samples

    @classmethod
    def design(cls, *, rate: int, hop: int, window: int, bands: int) -> "MelFeatures":
        import librosa

        # A Hann window confines a DC offset to the two lowest bins; start above them.
        filters = librosa.filters.mel(
            sr=rate, n_fft=window, n_mels=bands, fmin=2 * rate / window, fmax=0.475 * rate, norm=1
        )
        return cls(rate, hop, np.ascontiguousarray(filters.T, np.float32))

    @classmethod
    def stored(cls, file: ModelFile) -> "MelFeatures":
        rate, hop = (int(file.settings[name]) for name in ("rate", "hop"))
        filters = file.arrays["mel_filters"]
        # These decide how much memory a scan takes.
        fits = (
            filters.ndim == 2
            and 2 <= len(filters) <= 8193
            and len(filters) % 2
            and filters.shape[1] <= 1024
        )
        if not (fits and 1000 <= rate <= 96_000 and rate / 1000 <= hop <= rate):
            raise ValueError("its features are out of range")
        return cls(rate, hop, filters)

    def stored_in(self, file: ModelFile) -> ModelFile:
        settings = {"rate": self.rate, "hop": self.hop} | file.settings
        return replace(file, settings=settings, arrays=file.arrays | {"mel_filters": self.filters})

    @property
    def window(self) -> int:
        return 2 * (len(self.filters) - 1)

    @property
    def step(self) -> float:
        """Seconds between frames."""
        return self.hop / self.rate

    def samples_for(self, first: int, last: int) -> tuple[int, int]:
        """The samples behind frames `first` to `last`. Frame i is centered on sample i * hop."""
        return first * self.hop - self.window // 2, (last - 1) * self.hop + self.window // 2

    def power(self, samples: Samples) -> Samples:
        """Return the power spectrum of every whole window, as (frames, FFT bins)."""
        return self.spectra(sliding_window_view(samples, self.window)[:: self.hop])

    def spectra(self, windows: Samples) -> Samples:
        """Return the power spectra of (frames, window) samples, as (frames, FFT bins)."""
        from scipy.fft import rfft

        hann = np.hanning(self.window + 1)[:-1].astype(np.float32)
        spectrum = rfft(windows * hann)
        power: Samples = np.square(spectrum.real) + np.square(spectrum.imag)
        return power

    def log_mel(self, power: Samples) -> Samples:
        """(frames, bands), in bels."""
        bels: Samples = np.log10(power @ self.filters + np.float32(_POWER_FLOOR))
        return bels

    def frames(self, sound: Sound, first: int, last: int) -> Samples:
        """Log-mel frames `first` to `last` of a sound."""
        samples = read_resampled(sound, *self.samples_for(first, last), self.rate)
        bels = np.empty((last - first, self.filters.shape[1]), np.float32)
        for start, stop in pieces(len(bels), _CACHED_FRAMES):
            part = samples[start * self.hop : (stop - 1) * self.hop + self.window]
            bels[start:stop] = self.log_mel(self.power(part))
        return bels
