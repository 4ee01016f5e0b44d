#!/usr/bin/env python3
"""Time the language server on a file of 10,000 lines, against `vc check`, and watch its memory.

usage: editor.py BIN_DIR
"""
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from toolchain import program, seconds

Json = dict[str, Any]
ROUNDS = 31
ENDING = "let point = {x: 1, y: 2};\nlet last = point.x;\n"


class Client:
    """A server with one file open."""

    def __init__(self, vc: str, file: Path) -> None:
        self.server = subprocess.Popen([vc, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.uri, self.version = file.as_uri(), 0
        self.request("initialize", {"capabilities": {}})
        item = {"uri": self.uri, "version": 0, "languageId": "vfun", "text": file.read_text()}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": item}})
        self.await_diagnostics()

    def send(self, message: Json) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> bytes:
        assert self.server.stdout
        length = int(self.server.stdout.readline().split(b":")[1])
        self.server.stdout.readline()
        return self.server.stdout.read(length)

    def request(self, method: str, params: Json) -> bytes:
        self.send({"id": 1, "method": method, "params": params})
        return self.receive()

    def ask(self, method: str, line: int, character: int, expected: bytes) -> None:
        place = {"textDocument": {"uri": self.uri}, "position": {"line": line, "character": character}}
        if expected not in self.request(f"textDocument/{method}", place):
            sys.exit(f"error: the answer to {method} lacks {expected!r}")

    def edit(self, line: int, start: int, end: int, text: str) -> None:
        self.version += 1
        place = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
        document = {"uri": self.uri, "version": self.version}
        params = {"textDocument": document, "contentChanges": [{"range": place, "text": text}]}
        self.send({"method": "textDocument/didChange", "params": params})

    def await_diagnostics(self) -> None:
        while json.loads(self.receive())["params"]["version"] != self.version:
            pass

    def megabytes(self) -> int:
        return int(Path(f"/proc/{self.server.pid}/statm").read_text().split()[1]) * 4096 >> 20


def timed(work: Callable[[], None]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(vc: str, file: Path) -> None:
    client, last = Client(vc, file), file.read_text().count("\n") - 1

    def retype(text: str, times: int = 1) -> None:
        for _ in range(times):
            client.edit(last, 17, 18, text)
        client.await_diagnostics()

    works: dict[str, Callable[[], None]] = {
        "diagnostics after an edit that breaks the syntax": lambda: retype("("),
        "diagnostics after 100 edits at once": lambda: retype("y", 100),
        "diagnostics after an edit": lambda: retype("x"),
        "hover": lambda: client.ask("hover", last, 12, b"{x: Int, y: Int}"),
        "completion of a field": lambda: client.ask("completion", last, 17, b'"y"'),
        "completion of any name": lambda: client.ask("completion", last, 11, b'"point"'),
    }
    rounds = [[seconds([vc, "check", str(file)]), *map(timed, works.values())] for _ in range(ROUNDS)]
    check, *others = (median(times) for times in zip(*rounds))
    print(f"| measure | time | / `vc check` |\n|---|---:|---:|\n| `vc check` | {check * 1000:.1f} ms | 1 |")
    for title, each in zip(works, others):
        print(f"| {title} | {each * 1000:.1f} ms | {each / check:.2f} |")
    sizes = [client.megabytes()]
    for count in range(1, 1001):
        retype("xy("[count % 3])
        sizes += [client.megabytes()] if count % 250 == 0 else []
    print(f"\nMB in use after 0, 250, 500, 750 and 1,000 more edits: {sizes}")
    client.server.kill()


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "large.v")
        declarations, _ = program(10_000, "v").rstrip().rsplit("\n", 1)
        file.write_text(f"{declarations}\n{ENDING}")
        measure(str(Path(sys.argv[1], "vc").resolve()), file)


if __name__ == "__main__":
    main()
