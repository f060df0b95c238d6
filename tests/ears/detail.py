"""What the auditory bands of hearing.py are too coarse to show: onset, stereo image, grain and tail."""

import numpy as np
from scipy import fft, ndimage, signal

from hearing import BAND_ERBS, RATE, db, erb_to_hz, power_spectrum

ONSET_BANDS_HZ = [(400, 1200), (1200, 3000), (3000, 6000), (6000, 12000)]
IMAGE_SLICES_S = [(0, .25), (.25, .75), (.75, 1.75)]
TAIL_SLICES_S = [(5, 6.5), (6.5, 8), (8, 10), (10, 12)]
MS = RATE // 1000


def span(x: np.ndarray, start_s: float, end_s: float) -> np.ndarray:
    return np.pad(x, ((0, max(0, int(end_s * RATE) - len(x))), (0, 0)))[int(start_s * RATE): int(end_s * RATE)]


def band_powers(x: np.ndarray) -> np.ndarray:
    """Power in each auditory band, for each column of x."""
    window = signal.windows.tukey(len(x), .3)[:, None]
    power = abs(fft.rfft(x * window, axis=0)) ** 2 / (window**2).sum() / len(x)
    erbs = 21.4 * np.log10(1 + .00437 * fft.rfftfreq(len(x), 1 / RATE))
    return np.maximum(0, 1 - abs(erbs - BAND_ERBS[:, None])) @ power


def onset(real: np.ndarray, made: np.ndarray) -> float:
    """dB error in four wide bands, millisecond by millisecond, from 5 ms before the onset to 15 ms after."""
    def envelopes(x: np.ndarray) -> np.ndarray:
        x = np.pad(x[: 120 * MS], ((20 * MS, 0), (0, 0)))
        bands = [signal.sosfilt(signal.butter(2, hz, "band", fs=RATE, output="sos"), x, axis=0)
                 for hz in ONSET_BANDS_HZ]
        power = ndimage.uniform_filter1d((np.array(bands, float) ** 2).sum(2), 2 * MS, axis=1)
        return db(power.clip(0))[:, :: MS // 2]

    a, b = envelopes(real), envelopes(made)
    strength = db((10 ** (a[:, 44:] / 10)).mean(1))
    heard = strength > strength.max() - 35
    a = np.maximum(a - strength[:, None], -20)[heard]
    b = np.maximum(b - db((10 ** (b[:, 44:] / 10)).mean(1))[:, None], -20)[heard]
    return float(min(abs(a[:, 34:74] - b[:, 34 + shift: 74 + shift]).mean() for shift in range(-16, 17)))


def image(real: np.ndarray, made: np.ndarray) -> float:
    """dB error in each band's left against right and middle against side."""
    if real.shape[1] < 2:
        return np.nan

    def ratios(x: np.ndarray, start_s: float, end_s: float) -> tuple[np.ndarray, np.ndarray]:
        left, right = span(x, start_s, end_s)[:, [0, -1]].T
        power = db(band_powers(np.stack([left, right, left + right, left - right], 1)))
        return (power[:, [0, 2]] - power[:, [1, 3]]).clip(-12, 12), power[:, :2].max(1)

    errors = []
    for start_s, end_s in IMAGE_SLICES_S:
        if end_s * RATE < .8 * len(real):
            (want, strength), (got, _) = ratios(real, start_s, end_s), ratios(made, start_s, end_s)
            errors.extend(abs(want - got)[strength > strength.max() - 25].mean(1))
    return float(np.mean(errors)) if errors else np.nan


def grain(real: np.ndarray, made: np.ndarray, partials_hz: np.ndarray) -> float:
    """How peaked the sound between the partials is, in dB less the recording's: under 0, lines became noise."""
    if partials_hz[0] < 400 or len(real) < 1.2 * RATE:
        return np.nan
    a, b = (power_spectrum(span(x, .15, .95), RATE) for x in (real, made))
    hiss = power_spectrum(real[-int(.35 * len(real)):][: int(.8 * RATE)], RATE)
    hz = np.arange(len(a))
    between = abs(hz[:, None] - partials_hz).min(1) > 30 + .01 * hz
    errors = []
    for low in range(800, min(6000, int(partials_hz[-1]) + 400), 400):
        bins = between & (hz >= low) & (hz < low + 400)
        if bins.sum() > 150 and np.median(a[bins]) > 4 * np.median(hiss[bins]):
            errors.append((db(b[bins].mean()) - db(b[bins]).mean()) - (db(a[bins].mean()) - db(a[bins]).mean()))
    return float(np.mean(errors)) if errors else np.nan


def tail(real: np.ndarray, made: np.ndarray, gain_db: float) -> float:
    """As timbre, from 5 to 12 s, for the bands in which the recording still stands out of its noise."""
    slices = [edges for edges in TAIL_SLICES_S if edges[1] * RATE <= len(real)]
    if not slices:
        return np.nan
    a, b = (np.array([db(band_powers(span(x, *edges)).sum(1)) for edges in slices]) for x in (real, made))
    noise = power_spectrum(span(real, *slices[-1]), 2 * RATE) * 2 / RATE
    lows, highs = (2 * erb_to_hz(BAND_ERBS + side) for side in (-1, 1))
    hiss = db(np.array([np.median(noise[int(low): int(high)]) * (high - low) / 8 for low, high in zip(lows, highs)]))
    floor = np.maximum(a.max(1, keepdims=True) - 30, hiss + 12)
    b = b - gain_db
    heard = (a > floor) | (b > floor)
    return float(abs(np.maximum(a, floor) - np.maximum(b, floor))[heard].mean()) if heard.any() else np.nan
