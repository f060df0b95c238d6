"""The distance between a recorded performance and a rendering of its MIDI, in mono and under 7 kHz."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import mido
import numpy as np
import soundfile
from scipy import fft, ndimage, signal

RATE = 16000
HOP = 320  # 20 ms
BAND_ERBS = np.arange(3.0, 32.0)  # 87 Hz to 6.2 kHz
WASH_BANDS_HZ = [(150, 400), (400, 800), (800, 1600), (1600, 3200)]
MASK_DB = 45  # quieter than this under the loudest band of the same moment counts as silence


@dataclass
class Playing:
    onsets_s: np.ndarray
    pedal: np.ndarray  # for each frame: the sustain pedal is well down
    rests_s: list[tuple[float, float]]  # (start, end) of each time in which no key is down and the pedal is up


def db(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(power + 1e-20)


def load(path: Path | str) -> np.ndarray:
    x, rate = soundfile.read(path, always_2d=True, dtype="float32")
    ratio = Fraction(RATE, rate)
    return signal.resample_poly(x.mean(1), ratio.numerator, ratio.denominator).astype("float32")


def read_playing(path: Path | str) -> Playing:
    now, down, depth, onsets, rests = 0.0, set(), 0, [], []
    pedal: list[bool] = []
    rest_from: float | None = None
    for message in mido.MidiFile(path):
        now += message.time
        pedal += [depth >= 90] * (int(now * RATE / HOP) - len(pedal))
        if message.type == "note_on" and message.velocity:
            down.add(message.note)
            onsets.append(now)
            if rest_from is not None:
                rests.append((rest_from, now))
            rest_from = None
        elif message.type in ("note_on", "note_off"):
            down.discard(message.note)
        elif message.is_cc(64):
            depth = message.value
        if rest_from is None and onsets and not down and depth < 40:
            rest_from = now
    return Playing(np.array(onsets), np.array(pedal), rests)


def spectrogram(x: np.ndarray, size: int, hop: int = HOP) -> np.ndarray:
    """Power, frame x bin, with frame n centred on sample n * hop."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(x, size // 2), size)[::hop]
    return abs(fft.rfft(frames * signal.windows.hann(size).astype("float32"))) ** 2 / size


def bands(x: np.ndarray) -> np.ndarray:
    erbs = 21.4 * np.log10(1 + .00437 * fft.rfftfreq(1024, 1 / RATE))
    return spectrogram(x, 1024) @ np.maximum(0, 1 - abs(erbs[:, None] - BAND_ERBS)).astype("float32")


def noise_like(real: np.ndarray) -> np.ndarray:
    """Noise with the spectrum of the recording's quietest 0.3 s, bin by bin."""
    power = spectrogram(real, 1024, 512)[2:-2]
    power = ndimage.uniform_filter1d(power[power.sum(1) > 1e-10].astype(float), 9, axis=0)
    floor = ndimage.uniform_filter1d(power[np.log(power + 1e-20).mean(1).argmin()], 3) / .375
    white = np.random.default_rng(0).standard_normal(len(real)).astype("float32")
    shape = signal.firwin2(1025, np.linspace(0, 1, len(floor)), np.sqrt(floor.clip(0)))
    return signal.oaconvolve(white, shape.astype("float32"), "same")


def place_beside(real: np.ndarray, made: np.ndarray) -> np.ndarray:
    """`made` moved by up to 40 ms and scaled to meet `real`, with the recording's noise added."""
    made = np.pad(made, (0, max(0, len(real) - len(made))))[: len(real)]
    a, b = (np.diff(spectrogram(x[: 60 * RATE] / x.std(), 256, 32) ** .15, axis=0).clip(0).sum(1)
            for x in (real, made))
    lag = max(range(-20, 21), key=lambda shift: np.roll(b, shift) @ a)
    made = np.roll(made, 32 * lag)
    a, b = db(bands(real)), db(bands(made))
    loud = a > np.maximum(a.max(1, keepdims=True) - 25, a.max() - 45)
    return made * np.float32(10 ** (np.median((a - b)[loud]) / 20)) + noise_like(real)


def valleys(x: np.ndarray) -> np.ndarray:
    """In each frame and wide band, the lower quartile of the fine spectrum against its mean, in dB."""
    power = spectrogram(x, 4096, 5 * HOP)
    wide = [power[:, low * 4096 // RATE: high * 4096 // RATE] for low, high in WASH_BANDS_HZ]
    return np.mean([db(np.quantile(band, .25, axis=1)) - db(band.mean(1)) for band in wide], axis=0)


def distance(real: np.ndarray, made: np.ndarray, playing: Playing) -> dict[str, float]:
    """How far `made`, placed beside `real`, is from it; the measures are explained in docs/ears.md."""
    a, b = bands(real), bands(made)
    sounding = slice(int(playing.onsets_s[0] * RATE / HOP), min(len(a), len(playing.pedal)))
    level_a, level_b = db(a.sum(1)), db(b.sum(1))
    floor = np.maximum(db(a).max(1, keepdims=True) - MASK_DB, db(bands(noise_like(real)).mean(0)) + 6)
    heard = ((db(a) > floor) | (db(b) > floor))[sounding]
    error = np.where(heard, (np.maximum(db(b), floor) - np.maximum(db(a), floor))[sounding], np.nan)

    wash = (valleys(made) - valleys(real))[sounding.start // 5: sounding.stop // 5]
    frames = 5 * (sounding.start // 5 + np.arange(len(wash)))
    loud = level_a[frames] > level_a.max() - 40
    down = ndimage.minimum_filter1d(playing.pedal, 15)[frames]
    up = ~ndimage.maximum_filter1d(playing.pedal, 15)[frames]

    falls = []
    for start_s, end_s in playing.rests_s:
        first, last = int(start_s * RATE / HOP), min(len(a), int(min(end_s - .06, start_s + .6) * RATE / HOP))
        if last - first >= 8 and level_a[first] > level_a.max() - 35:
            falls.append((level_b - level_a)[first + 5: last].mean() - (level_b - level_a)[first - 2: first + 1].mean())

    def mean(values: np.ndarray | list[float]) -> float:
        return float(np.mean(values)) if len(values) >= 3 else np.nan

    return {
        "timbre": float(np.nanmean(abs(error))),
        "colour": float(np.nanmean(abs(np.nanmean(error, axis=0)))),
        "loudness": mean(abs(level_b - level_a)[sounding]),
        "wash": mean(wash[loud & up]),
        "pedal": mean(wash[loud & down]),
        "release": mean(falls),
    }
