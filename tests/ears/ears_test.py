#!/usr/bin/python3
"""The ears must measure faults of a known size, in sounds made here."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

import mido
import numpy as np
import soundfile

RATE = 32000


def tone(key: int, seconds: float, cents: float = 0, decay_per_s: float = 2) -> np.ndarray:
    time_s = np.arange(int(seconds * RATE)) / RATE
    first_hz = 440 * 2 ** ((key - 69) / 12 + cents / 1200)
    partials = [np.sin(2 * np.pi * n * first_hz * time_s) / n for n in range(1, 13)]
    return .1 * np.sum(partials, axis=0) * np.exp(-decay_per_s * time_s)


def melody(gains: list[float]) -> np.ndarray:
    notes = [gain * tone(60 + 2 * n, .5, decay_per_s=6) for n, gain in enumerate(gains)]
    return np.concatenate([np.zeros(RATE // 2), *notes])


class Ears(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def judge(self, ear: str, real: np.ndarray, made: np.ndarray) -> dict[str, float]:
        hiss = 1e-5 * np.random.default_rng(1).standard_normal(len(real))
        soundfile.write(self.folder / "real.wav", real + hiss, RATE, "FLOAT")
        soundfile.write(self.folder / "made.wav", made, RATE, "FLOAT")
        command = [Path(__file__).with_name(ear), self.folder, f"cp '{self.folder}/made.wav' {{wav}}", "--json"]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)

    def test_a_note_is_judged_by_its_pitch_and_decay_but_not_its_gain(self) -> None:
        (self.folder / "notes.csv").write_text("file,key,velocity\nreal.wav,60,80\n")
        self.assertLess(self.judge("ear", tone(60, 2), tone(60, 2) / 2)["timbre"], .05)
        figures = self.judge("ear", tone(60, 2), tone(60, 2, cents=10, decay_per_s=2.4))
        self.assertAlmostEqual(figures["pitch"], 10, delta=.3)
        self.assertAlmostEqual(figures["decay"], 20, delta=1)
        self.assertGreater(figures["timbre"], 1)

    def test_a_piece_is_judged_by_each_moment_after_one_gain_and_delay(self) -> None:
        track = mido.MidiTrack([mido.Message("note_on", note=60, time=480), mido.Message("note_off", time=2880)])
        mido.MidiFile(tracks=[track]).save(self.folder / "real.mid")
        real = melody([1] * 6)
        self.assertLess(self.judge("ear-piece", real, np.roll(real, RATE // 50) / 2)["timbre"], .05)
        # One note in six is 12 dB too soft.
        self.assertAlmostEqual(self.judge("ear-piece", real, melody([1, 1, .25, 1, 1, 1]))["loudness"], 2, delta=.3)


if __name__ == "__main__":
    unittest.main()
