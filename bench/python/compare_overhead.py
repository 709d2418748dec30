"""Model.run against `frkc run`, on the 400 x 400 Brusselator, in alternating runs."""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import frkc

MODEL = Path(__file__).resolve().parents[1] / "models" / "brusselator.toml"
PROGRAM = Path(frkc.__file__).parents[2] / "frkc"


def from_python(out: Path | None) -> tuple[float, float]:
    start = time.perf_counter()
    result = frkc.Model.from_file(MODEL).run(out=out)
    return time.perf_counter() - start, result.statistics.seconds


def from_shell(program: Path, out: Path) -> tuple[float, float]:
    start = time.perf_counter()
    subprocess.run([program, "run", MODEL, "--quiet", "--out", out], check=True)
    seconds = time.perf_counter() - start
    return seconds, json.loads((out / "report.json").read_text())["seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=11)
    parser.add_argument("--program", type=Path, default=PROGRAM)
    arguments = parser.parse_args()

    from_python(None)  # compiles the kernels
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        rounds = [
            (from_shell(arguments.program, out), from_python(out), from_python(None))
            for _ in range(arguments.runs)
        ]
    print(f"Medians of {arguments.runs} runs; each ratio is the median of those to `frkc run`.\n")
    print("| call | whole call, s | over `frkc run` | integration, s | over `frkc run` |")
    print("|---|---|---|---|---|")
    for index, name in enumerate(["`frkc run`", "`Model.run(out=...)`", "`Model.run()`"]):
        cells = [name]
        for part in (0, 1):
            seconds = statistics.median(runs[index][part] for runs in rounds)
            ratio = statistics.median(runs[index][part] / runs[0][part] for runs in rounds)
            cells += [f"{seconds:.3f}", f"{ratio:.3f}"]
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
