"""Times the frkc program as a whole: how soon it starts, its memory, and two ranks against one.

python3 bench/whole_program.py [--program build/frkc] [--repeats 5] [startup] [ranks]
"""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

MODEL = Path(__file__).resolve().parent.parent / "examples/models/brusselator.toml"


@dataclass
class Run:
    wall: float
    integration: float
    megabytes: float  # the peak of the largest process


def run(launch: list[str], cells: int, end: float, scratch: Path, cache: str) -> Run:
    """The Brusselator with the default outputs, on one thread for each rank."""
    words = [*launch, "run", str(MODEL), "--out", str(scratch / "out"), "--threads", "1", "--quiet"]
    words += ["--backend", "compiled"]
    changes = [f"grid.x.cells={cells}", f"grid.y.cells={cells}", f"end={end}", f"every={end}"]
    for change in [*changes, "output.formats=['npy', 'png']"]:
        words += ["--set", change]
    began = time.perf_counter()
    process = subprocess.Popen(words, env=os.environ | {"FRKC_CACHE_DIR": str(scratch / cache)})
    _, status, usage = os.wait4(process.pid, 0)
    wall = time.perf_counter() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, words)
    report = json.loads((scratch / "out/report.json").read_text())
    return Run(wall, report["seconds"], usage.ru_maxrss * 1024 / 1e6)


def startup(program: str, repeats: int, scratch: Path) -> None:
    print("Brusselator 48 x 48 to t = 2, from start to exit (median)")
    for state in ("cold", "warm"):
        walls = [run([program], 48, 2, scratch, f"cache-{n}").wall for n in range(repeats)]
        print(f"  {state} kernel cache: {statistics.median(walls):.3f} s")


def ranks(program: str, repeats: int, scratch: Path) -> None:
    cells, end = 2000, 0.02
    launches = [[program], ["mpirun", "--allow-run-as-root", "-n", "2", program]]
    pairs = [[run(each, cells, end, scratch, "cache") for each in launches] for _ in range(repeats)]
    speed = statistics.median(one.integration / two.integration for one, two in pairs)
    one, two = (max(each.megabytes for each in column) for column in zip(*pairs, strict=True))
    state = 2 * cells**2 * 8 / 1e6
    print(f"Brusselator {cells} x {cells} to t = {end}")
    print(f"  two ranks integrate {speed:.2f} times as fast as one (median of interleaved pairs)")
    print(f"  peak memory of one rank alone: {one:.0f} MB, or {one / state:.2f} states")
    print(f"  of each of two: {two:.0f} MB, or {two / one:.0%} of that")


def main() -> None:
    parts = {"startup": startup, "ranks": ranks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=" or ".join(parts) + "; the default is both")
    parser.add_argument("--program", default="build/frkc")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.parts or parts:
            parts[name](arguments.program, arguments.repeats, Path(scratch))


if __name__ == "__main__":
    main()
