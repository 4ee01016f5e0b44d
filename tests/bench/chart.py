#!/usr/bin/env python3
"""Draw the tables that compare.py prints (on standard input) as an SVG chart, against ocamlopt."""
import math
import re
import sys

ENGINES = (("machine code", "#1b9e77"), ("--jit off", "#d95f02"))
# The scale is logarithmic: ONE is where a ratio of 1 lies, and OCTAVE how far doubling it moves.
LEFT, ONE, OCTAVE, TOP, BAR, GAP = 110, 320, 80, 64, 10, 7


def text(x: float, y: float, words: str, extra: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {extra}>{words}</text>'


def bar(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.0f}" y="{y:.0f}" width="{max(width, 1):.0f}" height="{BAR - 1}" fill="{colour}"/>'


def ratio_bar(y: float, ratio: float, colour: str) -> list[str]:
    end = ONE + OCTAVE * math.log2(ratio)
    label = text(max(end, ONE) + 4, y + 8, f"{ratio:.2f}", 'font-size="9"')
    return [bar(min(end, ONE), y, abs(end - ONE), colour), label]


def main() -> None:
    parts = [text(LEFT, 20, "Time of vvm as a multiple of ocamlopt's (to the left is faster)", 'font-size="14"')]
    for position, (name, colour) in enumerate(ENGINES):
        parts += [bar(LEFT + 130 * position, 36, 20, colour), text(LEFT + 130 * position + 26, 45, name)]
    y = TOP
    for line in sys.stdin:
        # The first peer after the interpreter must be ocamlopt.
        ratios = [float(ratio) for ratio in re.findall(r"([\d.]+)x ", line)]
        if not ratios:
            y += GAP
            continue
        parts.append(text(LEFT - 8, y + BAR + 4, line.split()[0], 'text-anchor="end"'))
        for ratio, (_, colour) in zip((ratios[1], ratios[1] / ratios[0]), ENGINES):
            parts += ratio_bar(y, ratio, colour)
            y += BAR
        y += GAP
    parts += [f'<path d="M{ONE} {TOP - 4}V{y}" stroke="#555"/>', text(ONE, y + 14, "1 (as fast)", 'text-anchor="middle"')]
    size = f'width="{ONE + 5 * OCTAVE + 20}" height="{y + 24}"'
    print(f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">')
    print(f'<rect {size} fill="white"/>', *parts, "</svg>", sep="\n")


if __name__ == "__main__":
    main()
