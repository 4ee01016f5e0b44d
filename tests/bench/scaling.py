#!/usr/bin/env python3
"""Run each program in scaling/ at two sizes, a factor of ten apart; and std/json against Python's json.

usage: scaling.py BIN_DIR

A program gets its size on standard input, and as the file `text`, which has that many lines of 40 bytes.
"""
import json
import sys
import tempfile
from pathlib import Path

from compare import Usage, execute

HERE = Path(__file__).resolve().parent
SIZES = (300_000, 3_000_000)
LINE = "a line of forty bytes, counting its end\n"
PYTHON_JSON = "import json; print(len(json.load(open('data.json'))))"


def fastest(command: list[str], folder: Path) -> Usage:
    return min(execute(command, folder) for _ in range(3))


def cells(usage: Usage) -> str:
    return f"{usage.seconds:.2f} s | {usage.kilobytes / 1024:.0f}"


def write_json(path: Path) -> None:
    """About 20 MB of records with text, integers, floats and short arrays."""
    records = [
        {"id": n, "name": f"user {n}", "score": n / 7, "tags": ["red", "café"], "active": n % 2 == 0, "parent": None}
        for n in range(165_000)
    ]
    path.write_text(json.dumps(records))


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    run = [str(Path(sys.argv[1], "vc").resolve()), "run"]
    with tempfile.TemporaryDirectory() as temporary:
        folders = [Path(temporary, str(size)) for size in SIZES]
        for size, folder in zip(SIZES, folders):
            folder.mkdir()
            (folder / "input").write_text(f"{size}\n")
            (folder / "text").write_text(LINE * size)
        print("| program | small | MB | large | MB | ratio |\n|---|---:|---:|---:|---:|---:|")
        for source in sorted(HERE.glob("scaling/*.v")):
            small, large = (fastest([*run, str(source)], folder) for folder in folders)
            print(f"| {source.stem} | {cells(small)} | {cells(large)} | {large.seconds / small.seconds:.1f} |", flush=True)
        write_json(folders[0] / "data.json")
        ours = fastest([*run, str(HERE / "json.v")], folders[0])
        theirs = fastest([sys.executable, "-c", PYTHON_JSON], folders[0])
        print(f"| Python's `json`, `std/json` | {cells(theirs)} | {cells(ours)} | {ours.seconds / theirs.seconds:.1f} |")


if __name__ == "__main__":
    main()
