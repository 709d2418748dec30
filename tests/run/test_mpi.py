"""Runs on several ranks, which all share this machine."""

import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from program import CASES, assert_case_passes, command, frkc, report
from run.samples import (
    ALL_FORMATS,
    INTERPRETED,
    PATTERN,
    assert_same_results,
    needs_mpi,
    ramp_model,
    ranks_of,
    run,
    start,
    wait_for,
    write_model,
)

pytestmark = needs_mpi
NAMES = sorted(path.parent.name for path in CASES.glob("*/model.toml"))
ENDLESS = "--set", "end=1e5", "--set", "every=1e4"


@pytest.mark.parametrize("name", NAMES)
def test_cases_pass(tmp_path, name):
    for ranks in (2, 3, 4):
        model = CASES / name / "model.toml"
        frkc("run", model, "--out", tmp_path, "--set", "output.formats=[]", ranks=ranks)
        assert report(tmp_path)["ranks"] == ranks
        assert_case_passes(name, tmp_path)


@pytest.mark.parametrize("name", NAMES)
def test_fixed_steps_give_the_serial_bits(tmp_path, name):
    steps = 1000 if name == "akzo-nobel" else 200  # its reaction needs short steps
    arguments = "run", CASES / name / "model.toml", "--steps", steps, "--set", "output.formats=[]"
    frkc(*arguments, "--out", tmp_path / "serial")
    frkc(*arguments, "--out", tmp_path / "ranks", ranks=2 + NAMES.index(name) % 3)
    assert_same_results(tmp_path / "serial", tmp_path / "ranks")


@pytest.mark.parametrize(("dimensions", "ranks"), [(1, 3), (2, 4), (3, 6)])
def test_files_are_those_of_a_serial_run(tmp_path, dimensions, ranks):
    arguments = "--set", ALL_FORMATS, "--steps", 5, "--set", "fields.c.initial=normal()"
    arguments += "--set", "grid.mask=x > 0.5"
    serial = run(tmp_path, ramp_model(dimensions), *arguments, out="serial").out
    assert_same_results(run(tmp_path, ramp_model(dimensions), *arguments, ranks=ranks).out, serial)


@pytest.mark.parametrize("library", ["ompio", "^ompio"])
@pytest.mark.parametrize("name", ["run-02:48", "ufs:out", "/".join(["long" * 50] * 3)], ids=len)
def test_any_folder_name_suits_mpi_io(tmp_path, library, name):
    settings = "--set", ALL_FORMATS, "--steps", 5
    serial = run(tmp_path, ramp_model(2), *settings, out="serial").out
    options = {"ranks": 2, "cwd": tmp_path, "env": os.environ | {"OMPI_MCA_io": library}}
    frkc("run", "model.toml", "--out", name, *INTERPRETED, *settings, **options)
    assert_same_results(tmp_path / name, serial)


def two_ranks(arguments, second_under):
    """Runs two ranks, the second through a wrapping command."""
    words = [*command(*arguments, ranks=1), ":", "-n", "1", *second_under, *command(*arguments)]
    return subprocess.run(words, capture_output=True, text=True, timeout=120)


def test_a_rank_that_caches_folder_entries_writes_the_right_files(tmp_path):
    mock = tmp_path / "cached_entries.so"
    source = Path(__file__).with_name("cached_entries.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", mock], check=True)
    settings = "--set", ALL_FORMATS, "--steps", 5
    serial = run(tmp_path, ramp_model(2), *settings, out="serial").out
    out, older = tmp_path / "out", tmp_path / "older.nc"
    older.write_text("of an earlier run")
    caching = "env", f"LD_PRELOAD={mock}", f"CACHED_NAME={out}/fields.nc", f"CACHED_FILE={older}"
    arguments = "run", tmp_path / "model.toml", "--out", out, *INTERPRETED, *settings
    done = two_ranks(arguments, caching)
    assert done.returncode == 0, done.stderr
    assert_same_results(out, serial)
    assert older.read_bytes() == b"of an earlier run"


@pytest.mark.parametrize("method", ["rkc2", "rkl2", "frkc2", "frkc4s"])
def test_other_methods_give_the_serial_bits(tmp_path, method):
    text = PATTERN.replace("3 + sin(t)", "3")
    arguments = "--method", method, "--steps", 20, "--threads", 2
    serial = run(tmp_path, text, *arguments, out="serial").out
    assert_same_results(run(tmp_path, text, *arguments, ranks=3).out, serial)


def test_a_checkpoint_resumes_on_any_number_of_ranks(tmp_path):
    np.save(tmp_path / "k.npy", np.random.default_rng(3).uniform(1, 2, (26, 37)))
    text = PATTERN.replace("D*laplace(v)", "D*div(k*grad(v))") + '[helpers]\nk.file = "k.npy"\n'
    for end, ranks in enumerate([3, None, 4, 2], start=1):
        arguments = "--resume", "--set", f"end={end / 2}", "--set", ALL_FORMATS
        out = run(tmp_path, text, *arguments, ranks=ranks).out
        serial = run(tmp_path, text, *arguments, out="serial").out
    assert_same_results(out, serial)


def test_until_ends_all_ranks_together(tmp_path):
    until = "--set", "time.until=maximum(v) > 3"
    serial = report(run(tmp_path, PATTERN, *until).out)
    assert serial["until_held"]
    assert report(run(tmp_path, PATTERN, *until, ranks=3).out)["t"] == pytest.approx(serial["t"])


def test_exchanges_and_reductions_are_few(tmp_path):
    size = "--set", "grid.x.cells=400", "--set", "grid.y.cells=400"
    short = "--set", "end=0.1", "--steps", 20, "--set", "segments=20", "--method", "nested4"
    done = frkc("run", CASES / "brusselator/model.toml", "--out", tmp_path, *size, *short, ranks=2)
    figures = report(tmp_path)
    assert done.stdout.count("reached") == 1
    assert figures["max_stages"] == 100
    assert 0 < figures["exchanges"] <= figures["rhs_evaluations"] / 4
    assert figures["messages"] >= figures["exchanges"]
    assert 0 < figures["reductions"] <= 3 * figures["steps"]  # with those of the spectral radius


def test_ranks_share_an_empty_kernel_cache(tmp_path):
    environment = os.environ | {"FRKC_CACHE_DIR": str(tmp_path / "cache")}
    model = write_model(tmp_path, ramp_model(1))
    frkc("run", model, "--out", tmp_path / "out", "--backend", "compiled", ranks=3, env=environment)
    assert report(tmp_path / "out")["backend"] == "compiled"


@pytest.mark.parametrize(
    ("arguments", "status", "named"),
    [
        (["--sett"], 2, "--sett"),
        (["--set", "fields.u.rate=-uu"], 2, "uu"),
        (["--set", "grid.x.cells=2"], 2, "ranks"),
        (["--set", "fields.u.initial=sqrt(2.7 - x)"], 2, "initial"),
        (["--set", "fields.u.initial={ file = 'bad.csv' }"], 2, "bad.csv"),
        (["--set", "fields.u.rate=sqrt(3 - x - c)"], 1, "t = "),
        (["--out", "model.toml/out"], 1, "cannot make the folder"),
    ],
)
def test_a_failure_gives_one_message(tmp_path, arguments, status, named):
    (tmp_path / "bad.csv").write_text("1\n2\n3\n4\n5\n6\nseven\n")
    done = run(tmp_path, ramp_model(1), *arguments, ranks=3, status=status, cwd=tmp_path)
    assert done.stderr.count("frkc: ") == 1
    assert named in done.stderr


def test_a_rank_that_runs_out_of_memory_ends_all(tmp_path):
    # Its arrays would just fit under the limit, but not with the program and MPI beside them.
    size = "--set", "grid.x.cells=5000", "--set", "grid.y.cells=1000", "--method", "nested4"
    arguments = "run", write_model(tmp_path, ramp_model(2)), "--out", tmp_path / "out", *size
    done = two_ranks(arguments, ("sh", "-c", 'ulimit -v 360000 && exec "$@"', "sh"))
    assert done.returncode != 0
    assert done.stderr.count("frkc: ") == 1
    assert "memory" in done.stderr


def test_a_signal_to_one_rank_stops_all(tmp_path):
    out = tmp_path / "out"
    with start(write_model(tmp_path, PATTERN), out, *ENDLESS, ranks=3) as mpirun:
        wait_for(out / "frames/w_0000.png", mpirun)
        os.kill(ranks_of(mpirun)[-1], signal.SIGTERM)
        said = mpirun.communicate(timeout=60)[1]
    assert mpirun.returncode == 130
    assert said.count("interrupted") == 1
    later = f"end={report(out)['t'] + 0.1}"
    assert "Resuming" in run(tmp_path, PATTERN, "--resume", "--set", later).stderr


def test_each_copy_may_run_by_itself(tmp_path):
    environment = os.environ | {"FRKC_NO_MPI": "1"}
    assert frkc("--version", ranks=2, env=environment).stdout.count("MPI: yes") == 2
    assert frkc("--version", ranks=2).stdout.count("MPI: yes") == 1


def test_the_launcher_of_another_mpi_is_refused(tmp_path):
    for rank in "01":
        environment = os.environ | {"PMI_RANK": rank, "PMI_SIZE": "2"}
        done = run(tmp_path, ramp_model(1), env=environment, status=2)
        assert "(PMI_SIZE=2), but its MPI, Open MPI" in done.stderr
        assert not done.out.exists()
    # mpirun may run inside another launcher's job.
    for ranks in (1, 3):
        out = run(tmp_path, ramp_model(1), env=environment, ranks=ranks).out
        assert report(out)["ranks"] == ranks
