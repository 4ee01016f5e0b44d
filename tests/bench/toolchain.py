#!/usr/bin/env python3
"""Time compiling, starting and the growth of the heap, each against a peer in the same run.

usage: toolchain.py BIN_DIR

Commands that are compared take turns, and each figure is the ratio of their median wall times.
"""
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

HERE = Path(__file__).parent
LIVE_DATA = """
type Tree = Leaf | Node Tree Int Tree;
let rec build n = if n = 0 then Leaf else Node (build (n / 2)) n (build ((n - 1) / 2));
let rec size t = match t with | Leaf -> 0 | Node l _ r -> size l + 1 + size r;
let kept = [build 1000 for _ in [1..COUNT]];
sum (map size kept)
"""

Command = list[str]


def program(lines: int, language: str) -> str:
    """Numbered copies of a unit, each of which calls the one before, so that none is dead code."""
    unit = (HERE / f"unit.{language}.txt").read_text()
    count = lines // unit.count("\n")
    body = "".join(unit.replace("#", str(n + 1)).replace("@", str(n)) for n in range(count))
    if language == "v":
        return f"let total0 n = n;\n{body}total{count} 1\n"
    return f'let total0 n = n\n{body}let () = Printf.printf "%d\\n" (total{count} 1)\n'


def seconds(command: Command) -> float:
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    start = time.perf_counter()
    _, status = os.waitpid(os.posix_spawnp(command[0], command, os.environ, file_actions=quiet), 0)
    elapsed = time.perf_counter() - start
    if status != 0:
        sys.exit(f"error: {' '.join(command)} failed")
    return elapsed


def compare(title: str, ours: Command, theirs: Command, runs: int) -> None:
    rounds = [(seconds(ours), seconds(theirs)) for _ in range(runs)]
    first, second = (median(times) for times in zip(*rounds))
    print(f"| {title} | {first * 1000:.1f} ms | {second * 1000:.1f} ms | {first / second:.2f} |", flush=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    vc, vvm = (str(Path(sys.argv[1], name).resolve()) for name in ("vc", "vvm"))
    files = {
        "small.v": program(10_000, "v"),
        "small.ml": program(10_000, "ml"),
        "large.v": program(100_000, "v"),
        "one.v": "1",
        "one.ml": "let () = print_int 1",
        "one.lua": "print(1)",
        "live1.v": LIVE_DATA.replace("COUNT", "2000"),
        "live10.v": LIVE_DATA.replace("COUNT", "20000"),
    }
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, text in files.items():
            Path(name).write_text(text)
        for command in ([vc, "one.v"], ["ocamlc", "one.ml", "-o", "one"], ["ocamlc", "small.ml", "-o", "small"]):
            seconds(command)
        if subprocess.check_output([vc, "run", "small.v"]) != subprocess.check_output(["ocamlrun", "./small"]):
            sys.exit("error: the V and OCaml programs give different answers")
        print("| measure | first | second | ratio |\n|---|---:|---:|---:|")
        compare("`vc compile`, 10,000 lines / `ocamlc -c`", [vc, "small.v"], ["ocamlc", "-c", "small.ml"], 9)
        compare("`vc compile`, 100,000 / 10,000 lines", [vc, "large.v"], [vc, "small.v"], 9)
        compare("start of `vvm` / `ocamlrun`", [vvm, "one.vo"], ["ocamlrun", "./one"], 500)
        compare("start of `vc run` / `lua5.4`", [vc, "run", "one.v"], ["lua5.4", "one.lua"], 500)
        compare("start of `vc run` / `vc run --pure`", [vc, "run", "one.v"], [vc, "run", "--pure", "one.v"], 500)
        compare("640 MB / 64 MB of live data", [vc, "run", "live10.v"], [vc, "run", "live1.v"], 9)


if __name__ == "__main__":
    main()
