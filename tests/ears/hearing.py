"""Measures of one struck or plucked note, and the distance between two such notes."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from scipy import fft, ndimage, signal

RATE = 32000
LONGEST_S = 5.0
SLICE_EDGES_S = np.array([0, .02, .05, .1, .17, .27, .4, .55, .75, 1, 1.3, 1.7, 2.2, 2.8, 3.5, 4.2, 5])
ATTACK_SLICES = 3
RANGE_DB = 60  # quieter than this under the note's loudest cell counts as silence
MASK_DB = 45  # likewise under the loudest cell of the same moment
BAND_ERBS = np.arange(1.5, 38.1, 1.0)  # 40 Hz to 13.5 kHz


@dataclass
class Note:
    cells: np.ndarray  # dB, band x time slice
    hiss: np.ndarray  # dB, the recording's own noise in each band
    hz: np.ndarray  # each partial's frequency; nan where none stands out
    tracks: np.ndarray  # dB, partial x frame
    track_hiss: np.ndarray
    frame_s: np.ndarray
    haze: float  # dB, what lies between the partials against the whole
    correlation: float  # left with right
    level: float  # dB, over the first half second
    series: np.ndarray  # where the partials lie, found or not


def db(power: Any) -> Any:
    return 10 * np.log10(power + 1e-24)


def erb_to_hz(erb: Any) -> Any:
    return (10 ** (erb / 21.4) - 1) / .00437


def load(path: Path | str) -> np.ndarray:
    """The file as frames x channels at RATE, cut to start at its onset."""
    x, rate = soundfile.read(path, always_2d=True, dtype="float32")
    ratio = Fraction(RATE, rate)
    return from_onset(signal.resample_poly(x[: 12 * rate], ratio.numerator, ratio.denominator))


def from_onset(x: np.ndarray) -> np.ndarray:
    if not np.isfinite(x).all() or not x.any():
        raise ValueError("silent or not finite")
    x = signal.sosfilt(signal.butter(2, 22, "high", fs=RATE, output="sos"), x, axis=0)
    power = ndimage.uniform_filter1d((x * x).sum(1), 32)
    return x[max(0, int(np.argmax(power > power.max() / 100)) - 64):].astype("float32")


def power_spectrum(x: np.ndarray, size: int) -> np.ndarray:
    window = signal.windows.blackmanharris(len(x))[:, None]
    return (abs(fft.rfft(x * window, size, axis=0)) ** 2).sum(1) / (window**2).sum()


def baseband_power(spectrum: np.ndarray, centre: float, half_width: float, points: int) -> np.ndarray:
    """Power over time in one raised-cosine band; centre and width are in FFT bins."""
    bins = np.arange(max(1, int(centre - half_width) + 1), min(len(spectrum), int(centre + half_width)))
    band = spectrum[bins] * np.cos(np.pi / 2 * (bins - centre) / half_width)[:, None].astype("float32")
    size = points * -(-len(bins) // points)
    power = (abs(fft.ifft(band, size, axis=0, norm="forward")) ** 2).sum(1)
    return 2 * power.reshape(points, -1).mean(1)


def find_partials(x: np.ndarray, key: int) -> tuple[np.ndarray, np.ndarray]:
    """Fit a stiff string's series to the spectrum, then read each partial's own frequency."""
    nominal = 440 * 2 ** ((key - 69) / 12)
    size = 1 << 17
    span = x[: int(RATE * np.clip(150 / nominal, .25, 2))]
    power = power_spectrum(np.concatenate([np.zeros_like(span[: len(span) // 2]), span]), size)
    step = max(1, int(nominal / 40 * size / RATE))
    coarse = ndimage.median_filter(db(power[::step]), 61)
    height = np.clip(db(power) - np.maximum(np.repeat(coarse, step)[: len(power)], db(power.max()) - 75), 0, 40)
    n = np.arange(1, int(np.clip(6000 / nominal, 2, 30)) + 1)
    first = nominal * 2 ** (np.arange(-70, 101, 1.5) / 1200)[:, None, None]
    stiffness = np.geomspace(4e-6, 3e-2 if key > 72 else 2e-3, 130)[None, :, None]
    series = first * n * np.sqrt((1 + stiffness * n**2) / (1 + stiffness))
    score = (height[np.minimum((series * size / RATE).astype(int), len(height) - 1)] / n**.25).sum(2)
    guess = series[np.unravel_index(score.argmax(), score.shape)]
    hz = np.full(len(n), np.nan)
    for k, f in enumerate(guess):
        reach = min(.2 * nominal, max(1.5, .012 * f))
        bins = np.arange(int((f - reach) * size / RATE), int((f + reach) * size / RATE) + 1)
        if height[bins].max() > 15:
            weight = power[bins] ** 2
            hz[k] = (bins * weight).sum() / weight.sum() * RATE / size
    return guess, hz


def measure(x: np.ndarray, key: int, seconds: float) -> Note:
    """Describe the first `seconds` of a note that starts at its onset."""
    late = x[int(.6 * len(x)):][: 2 * RATE]
    noise = power_spectrum(late, 2 * RATE) * 2 / RATE  # per hertz, in half-hertz bins
    x = np.pad(x, ((0, max(0, int((seconds + .2) * RATE) - len(x))), (0, 0)))[: int((seconds + .2) * RATE)].copy()
    x[-RATE // 10:] *= np.linspace(1, 0, RATE // 10, dtype="float32")[:, None]
    span_s = 6
    spectrum = fft.rfft(x, span_s * RATE, axis=0, norm="forward")

    def hiss_in(centre: float, half_width: float) -> float:
        return np.median(noise[max(1, int(2 * (centre - half_width))): int(2 * (centre + half_width))]) * half_width

    edges = (SLICE_EDGES_S[SLICE_EDGES_S <= seconds] * 200).round().astype(int)
    cells, hiss = [], []
    for erb in BAND_ERBS:
        centre, half = erb_to_hz(erb), (erb_to_hz(erb + 1) - erb_to_hz(erb - 1)) / 2
        power = baseband_power(spectrum, centre * span_s, half * span_s, 200 * span_s)
        cells.append(np.add.reduceat(power[: edges[-1]], edges[:-1]) / np.diff(edges))
        hiss.append(hiss_in(centre, half))

    guess, hz = find_partials(x, key)
    centres, half = np.where(np.isnan(hz), guess, hz), min(.5 * guess[0], 60)
    frames = int(seconds * 25)
    tracks = [baseband_power(spectrum, f * span_s, half * span_s, 25 * span_s)[:frames] for f in centres]

    early = power_spectrum(x[int(.03 * RATE):][: int(RATE * np.clip(30 / guess[0], .2, .8))], RATE)
    early = early[: int(centres[-1] + guess[0] / 2)]
    between = abs(np.arange(len(early))[:, None] - centres).min(1) > min(.25 * guess[0], 60)
    head = x[: RATE // 2]
    left, right = head[:, 0], head[:, -1]
    return Note(
        db(np.array(cells)), db(np.array(hiss)), hz, db(np.array(tracks)),
        db(np.array([hiss_in(f, half) for f in centres])), np.arange(frames) / 25,
        max(-50.0, db(early[between].sum()) - db(early.sum())),
        abs(left @ right) / np.sqrt((left @ left) * (right @ right) + 1e-24), db((head**2).sum(1).mean()), centres)


def audible_cells(real: Note, made: Note) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Both notes' cells at equal loudness, raised to what could be heard in the recording."""
    a, b = real.cells, made.cells + real.level - made.level
    floor = np.maximum(np.maximum(a.max() - RANGE_DB, a.max(0) - MASK_DB), real.hiss[:, None] + 6)
    return np.maximum(a, floor), np.maximum(b, floor), (a > floor) | (b > floor)


def slope_and_ripple(seconds: np.ndarray, track: np.ndarray) -> tuple[float, float]:
    line = np.polyfit(seconds, track, 1)
    return max(-line[0], .5), np.std(track - np.polyval(line, seconds))


def distance(real: Note, made: Note) -> dict[str, float]:
    """How far `made` is from `real`; the measures are explained in docs/ears.md."""
    a, b, heard = audible_cells(real, made)
    error = abs(a - b)
    tracks = made.tracks + real.level - made.level
    strong = np.flatnonzero(~np.isnan(real.hz) & (real.tracks.max(1) > real.tracks.max() - 40))
    cents = abs(1200 * np.log2(made.hz[strong] / real.hz[strong]))
    cents = np.minimum(np.nan_to_num(cents, nan=50), 50)
    levels, decays, ripples = [], [], []
    for k in strong:
        floor = max(real.tracks[k].max() - 45, real.track_hiss[k] + 10)
        alive = np.flatnonzero(real.tracks[k] > floor)
        real_db, made_db = (db(np.mean(10 ** (track[k, :8] / 10))) for track in (real.tracks, tracks))
        levels.append(min(30, abs(real_db - made_db)))
        if len(alive) and alive[-1] >= 8:
            span = slice(1, alive[-1] + 1)
            want = slope_and_ripple(real.frame_s[span], np.maximum(real.tracks[k, span], floor - 10))
            got = slope_and_ripple(real.frame_s[span], np.maximum(tracks[k, span], tracks[k].max() - 55))
            decays.append(abs(np.log(got[0] / want[0])))
            ripples.append((want[1], got[1]))

    def mean(values: np.ndarray | list[float]) -> float:
        return float(np.mean(values)) if len(values) else np.nan

    return {
        "timbre": mean(error[heard]),
        "attack": mean(error[:, :ATTACK_SLICES][heard[:, :ATTACK_SLICES]]),
        "partials": mean(levels),
        "pitch": mean(cents[:4]),
        "stretch": mean(cents[4:]),
        "decay": 100 * (np.exp(mean(decays)) - 1),
        "beating": mean([got for _, got in ripples]) / mean([want for want, _ in ripples]),
        "haze": abs(made.haze - real.haze),
        "width": made.correlation - real.correlation,
    }
