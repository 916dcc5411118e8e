#!/usr/bin/python3
"""Solves a script with schedule.task atoms, and draws each processor's schedule.

    bench/schedule_chart.py FOLDER/synthesis-18.smt2 chart.svg

Each atom must be written (schedule.task NUMERAL NUMERAL NUMERAL CONSTANT).
"""
import argparse
import math
import re
import subprocess
import sys
from pathlib import Path

from solvers import PROGRAM

WIDTH, LANE, MARGIN = 800, 34, 90


def values_of(script: str) -> dict[str, int]:
    command = [PROGRAM, "solve", "-", "--quiet"]
    reply = subprocess.run(command, input=script + "(get-model)", text=True, capture_output=True)
    if not reply.stdout.startswith("sat"):
        sys.exit(f"no schedule to draw: {(reply.stdout + reply.stderr).strip()}")
    pairs = re.findall(r"\(define-fun (\S+) \(\) Int\s+(\d+)\)", reply.stdout)
    return {name: int(value) for name, value in pairs}


def label(x: float, y: float, text: object) -> str:
    return f'<text x="{x:.1f}" y="{y}" text-anchor="middle">{text}</text>'


def chart(script: str) -> str:
    values = values_of(script)
    tasks = [
        (int(number), int(period), int(duration), values[home], values[f"offset.{number}"])
        for number, period, duration, home in re.findall(
            r"\(schedule\.task (\d+) (\d+) (\d+) ([^\s)]+)\)", script
        )
    ]
    cycle = math.lcm(*(task[1] for task in tasks))
    lanes, unit = sorted({task[3] for task in tasks}), WIDTH / cycle
    parts = [label(MARGIN / 2, LANE * i + 24, f"processor {home}") for i, home in enumerate(lanes)]
    for number, period, duration, home, offset in tasks:
        top = LANE * lanes.index(home) + 6
        for start in range(offset - period, cycle, period):
            left, right = (MARGIN + unit * t for t in (max(start, 0), min(start + duration, cycle)))
            if left < right:
                parts.append(
                    f'<rect x="{left:.1f}" y="{top}" width="{right - left:.1f}" height="28"'
                    f' stroke="white" fill="hsl({number * 137 % 360}, 60%, 78%)"/>'
                )
                parts.append(label((left + right) / 2, top + 18, number))
    bottom = LANE * len(lanes) + 20
    parts += [label(MARGIN + WIDTH * k / 4, bottom, f"{cycle * k / 4:g}") for k in range(5)]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH + MARGIN + 20}"'
            f' height="{bottom + 10}" font-family="sans-serif" font-size="12">',
            '<rect width="100%" height="100%" fill="white"/>',
            *parts,
            "</svg>\n",
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("script", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    arguments.output.write_text(chart(arguments.script.read_text()))


if __name__ == "__main__":
    main()
