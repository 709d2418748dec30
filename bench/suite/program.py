"""Runs `frkc run` as a user would, and measures it from outside."""

import json
import math
import os
import shutil
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import tomli
from numpy.typing import NDArray

from .setting import ROOT, Failure, Setting, Unavailable

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Model:
    """A model file, with changes."""

    name: str
    axes: str
    cells: int
    periodic: bool
    fields: tuple[str, ...]
    end: float
    file: Path
    changes: Mapping[str, object] = field(default_factory=dict)

    @staticmethod
    def load(name: str, setting: Setting, cells: int | None = None) -> "Model":
        return Model.read(model_file(name), setting, cells)

    @staticmethod
    def read(file: Path, setting: Setting, cells: int | None = None) -> "Model":
        text = tomli.loads(file.read_text())
        x = text["grid"]["x"]
        return Model(
            file.stem,
            "".join(axis for axis in "xyz" if axis in text["grid"]),
            max(16, (cells or x["cells"]) // setting.shrink),
            x.get("periodic", False),
            tuple(text["fields"]),
            text["time"]["end"],
            file,
        )

    def changed(self, **changes: object) -> "Model":
        """Keys are those of --set, with __ for the dot."""
        return replace(self, changes={**self.changes, **changes})

    @property
    def size(self) -> str:
        return f"{self.cells}^{len(self.axes)}".removesuffix("^1")

    @property
    def unknowns(self) -> int:
        return math.prod([self.cells] * len(self.axes)) * len(self.fields)

    def arguments(self) -> list[str]:
        changes = {"time.end": self.end, "output.formats": [], **self.changes}
        changes |= {f"grid.{axis}.cells": self.cells for axis in self.axes}
        sets = [f"--set={key.replace('__', '.')}={value}" for key, value in changes.items()]
        return [str(self.file), *sets]


@dataclass(frozen=True)
class Run:
    model: Model
    seconds: float  # of the integration
    process_seconds: float
    evaluations: int
    peak_bytes: int  # of the largest process: a rank, or a compiler
    backend: str

    @property
    def cost(self) -> float:
        """In ns for each unknown and evaluation."""
        return 1e9 * self.seconds / self.evaluations / self.model.unknowns


def model_file(name: str) -> Path:
    return ROOT / "bench" / "models" / f"{name}.toml"


def output_of(command: Sequence[object], **environment: str) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, env=os.environ | environment)
    if done.returncode != 0:
        cause = " ".join(done.stderr.split())[:300] or f"exit status {done.returncode}"
        raise Failure(f"{Path(words[0]).name}: {cause}")
    return done.stdout


def find_program(name: str) -> str:
    if path := shutil.which(name):
        return path
    raise Unavailable(f"{name} is not installed")


def run(
    setting: Setting,
    model: Model,
    *flags: str,
    threads: int | None = 1,
    ranks: int = 1,
    memory: bool = False,
    cache: str = "kernels",
    backend: str | None = "compiled",
) -> Run:
    """Its files stay in the scratch folder until the next run. For a None, frkc chooses."""
    out, peaks = setting.scratch / "run", setting.scratch / "peaks"
    shutil.rmtree(out, ignore_errors=True)
    peaks.write_text("")
    command = [setting.program, "run", *model.arguments(), *flags, "--quiet", f"--out={out}"]
    if threads:
        command.append(f"--threads={threads}")
    if backend:
        command.append(f"--backend={backend}")
    if memory:
        # A child of this process would count this process's memory as its own.
        command = [find_program("time"), "--format=%M", "--append", f"--output={peaks}", *command]
    environment = {"FRKC_CACHE_DIR": str(setting.scratch / cache)}
    if ranks > 1:
        command = [find_program("mpiexec"), "-n", str(ranks), *command]
        environment |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

    start = time.perf_counter()
    output_of(command, **environment)
    elapsed = time.perf_counter() - start
    report = json.loads((out / "report.json").read_text())
    if report["ranks"] != ranks:
        raise Unavailable("frkc is built without MPI")
    peak = 1024 * max(map(int, peaks.read_text().split()), default=0)
    return Run(
        model, report["seconds"], elapsed, report["rhs_evaluations"], peak, report["backend"]
    )


def last_fields(setting: Setting, model: Model, pattern: str = "final/{}.npy") -> Array:
    """From the last run, shaped (fields, cells)."""
    folder = setting.scratch / "run"
    return np.stack([np.load(folder / pattern.format(name)).ravel() for name in model.fields])


def compile_kernels(setting: Setting, model: Model, *flags: str, ranks: int = 1) -> None:
    """One short step fills the cache of kernels, so that no timed run waits for the compiler."""
    run(setting, replace(model, end=1e-9), *flags, "--steps=1", ranks=ranks)
