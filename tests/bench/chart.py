#!/usr/bin/env python3
"""Draw the table that compare.py prints (on standard input) as an SVG bar chart."""
import re
import sys

PEERS = {"ocamlrun": ("ocamlrun", "#d95f02"), "luajit-interp": ("luajit -joff", "#1b9e77"), "lua5.4": ("lua5.4", "#7570b3")}
LEFT, TOP, UNIT, BAR, GAP = 90, 64, 560, 10, 9


def text(x: float, y: float, words: str, extra: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {extra}>{words}</text>'


def bar(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{BAR - 1}" fill="{colour}"/>'


def main() -> None:
    header, *lines = sys.stdin.read().splitlines()
    columns = re.findall(r"vvm/(\S+)", header)
    shown = [peer for peer in PEERS if peer in columns]
    parts = [text(LEFT, 20, "Time of vvm as a share of each peer's (shorter is faster)", 'font-size="14"')]
    for position, peer in enumerate(shown):
        name, colour = PEERS[peer]
        parts += [bar(LEFT + 130 * position, 36, 20, colour), text(LEFT + 130 * position + 26, 45, name)]
    y = TOP
    for line in lines:
        ratios = dict(zip(columns, map(float, re.findall(r"([\d.]+)x ", line))))
        if not ratios:
            continue
        parts.append(text(LEFT - 8, y + BAR * len(shown) / 2 + 4, line.split()[0], 'text-anchor="end"'))
        for peer in shown:
            width = UNIT * ratios[peer]
            parts += [bar(LEFT, y, width, PEERS[peer][1]), text(LEFT + width + 4, y + 8, f"{ratios[peer]:.2f}", 'font-size="9"')]
            y += BAR
        y += GAP
    for share in (0, 1):
        x = LEFT + UNIT * share
        parts += [f'<path d="M{x} {TOP - 4}V{y}" stroke="#555"/>', text(x, y + 14, ["0", "1 (as fast)"][share], 'text-anchor="middle"')]
    size = f'width="{LEFT + UNIT + 50}" height="{y + 24}"'
    print(f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">')
    print(f'<rect {size} fill="white"/>', *parts, "</svg>", sep="\n")


if __name__ == "__main__":
    main()
