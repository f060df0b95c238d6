#!/usr/bin/env python3
"""Turns a .score text into the MIDI file beside it. With --check, fails if that file is out of date.

A score has one statement a line, and `#` at the start of a word begins a comment:

    title TEXT            the track's name
    program N             the General MIDI program
    beats N               the length of a bar
    figure NAME STROKE... a pattern. The stroke `2@1.5+0.5-8` plays the bar's third pitch on beat 1.5,
                          for half a beat, 8 velocity steps softer. `pedal@0+1.9` holds the sustain pedal.
    NAME VELOCITY TEMPO PITCH...
                          a bar of that figure. Velocity and tempo glide to those of the next bar.
"""

import pathlib
import re
import struct
import sys
from typing import Callable, Iterable, Iterator

TICKS_PER_BEAT = 480
STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
STROKE = re.compile(r"(\d+|pedal)@([\d.]+)\+([\d.]+)([+-]\d+)?")

Figure = list[tuple[str, ...]]
Bar = tuple[Figure, float, float, list[str]]  # The figure, velocity, tempo and pitches.
Event = tuple[float, bytes]  # The beat and the message.


def fields(pattern: re.Pattern[str] | str, word: str) -> tuple[str, ...]:
    if not (match := re.fullmatch(pattern, word)):
        sys.exit(f"'{word}' is neither a pitch nor a stroke")
    return match.groups()


def key_of(pitch: str) -> int:
    letter, accidental, octave = fields(r"([A-G])([#b]?)(\d)", pitch)
    return 12 * (int(octave) + 1) + STEPS[letter] + {"": 0, "#": 1, "b": -1}[accidental]


def variable_length(number: int) -> bytes:
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.insert(0, number & 0x7F | 0x80)
    return bytes(groups)


def bar_events(figure: Figure, pitches: list[str], velocity_at: Callable[[float], float]) -> Iterator[Event]:
    for what, start_text, length_text, accent in figure:
        start, length = float(start_text), float(length_text)
        if what == "pedal":
            yield start, bytes([0xB0, 64, 127])
            yield start + length, bytes([0xB0, 64, 0])
        else:
            key = key_of(pitches[int(what)])
            yield start, bytes([0x90, key, round(velocity_at(start)) + int(accent or 0)])
            yield start + length, bytes([0x80, key, 56])


def read_score(text: str) -> tuple[dict[str, str], list[Bar]]:
    figures: dict[str, Figure] = {}
    settings, bars = {}, []
    for line in text.splitlines():
        name, *words = re.sub(r"(^|\s)#.*", "", line).split() or [""]
        if name == "figure":
            figures.setdefault(words[0], []).extend(fields(STROKE, word) for word in words[1:])
        elif name in figures:
            bars.append((figures[name], float(words[0]), float(words[1]), words[2:]))
        elif name:
            settings[name] = " ".join(words)
    return settings, bars


def score_events(settings: dict[str, str], bars: list[Bar]) -> Iterator[Event]:
    beats, title = int(settings["beats"]), settings["title"].encode()
    yield 0, b"\xff\x03" + variable_length(len(title)) + title
    yield 0, bytes([0xC0, int(settings["program"])])
    for number, (bar, following) in enumerate(zip(bars, bars[1:] + bars[-1:])):

        def glide(start: float, end: float, beat: float) -> float:
            return start + (end - start) * beat / beats

        for count in range(beats):
            beat_us = round(60e6 / glide(bar[2], following[2], count))
            yield number * beats + count, b"\xff\x51\x03" + beat_us.to_bytes(3, "big")
        for beat, message in bar_events(bar[0], bar[3], lambda beat: glide(bar[1], following[1], beat)):
            yield number * beats + beat, message


def midi_file(events: Iterable[Event]) -> bytes:
    track, now = b"", 0
    # At one tick, releases sort before strokes.
    for tick, message in sorted((round(beat * TICKS_PER_BEAT), message) for beat, message in events):
        track += variable_length(tick - now) + message
        now = tick
    track += b"\x00\xff\x2f\x00"
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, TICKS_PER_BEAT, b"MTrk", len(track)) + track


def main(arguments: list[str]) -> None:
    for score in (pathlib.Path(word) for word in arguments if word != "--check"):
        midi, target = midi_file(score_events(*read_score(score.read_text()))), score.with_suffix(".mid")
        if "--check" not in arguments:
            target.write_bytes(midi)
        elif target.read_bytes() != midi:
            sys.exit(f"{target} is out of date: run {sys.argv[0]} {score}")


if __name__ == "__main__":
    main(sys.argv[1:])
