"""The folder of results: what a run may remove, and what it does when it cannot write."""

import os
import resource
import shlex
import subprocess

import pytest
from program import command, frkc, report
from run.samples import (
    ALL_FORMATS,
    INTERPRETED,
    PATTERN,
    assert_same_results,
    contents,
    needs_mpi,
    ramp_model,
    run,
    start,
    wait_for,
    write_model,
)


def test_default_folder_is_named_for_the_model(tmp_path):
    (tmp_path / "mon modèle.toml").write_text(ramp_model(1))
    done = frkc("run", "mon modèle.toml", *INTERPRETED, cwd=tmp_path)
    assert "out/mon modèle" in done.stdout
    assert report(tmp_path / "out/mon modèle")["status"] == "ok"


def test_a_new_run_removes_the_old_results_and_nothing_else(tmp_path):
    out = run(tmp_path, PATTERN, "--set", ALL_FORMATS).out
    mine = ["notes.txt", "frames/v_best.png", "frames/other_0001.npy", "final/plot.py"]
    for name in mine:
        (out / name).write_text("mine")
    run(tmp_path, ramp_model(1))
    for name in mine:
        assert (out / name).read_text() == "mine"
        (out / name).unlink()
    assert_same_results(out, run(tmp_path, ramp_model(1), out="clean").out)


@pytest.mark.parametrize(
    "name", ["probes.csv", "report.html", "final/u.npy", "frames/c_0002.png", "frkc-files.txt"]
)
def test_a_file_of_the_users_is_never_replaced(tmp_path, name):
    path = tmp_path / "out" / name
    path.parent.mkdir(parents=True)
    path.write_text("mine")
    done = run(tmp_path, ramp_model(1), status=1)
    assert f"{name} is in the way" in done.stderr
    assert path.read_text() == "mine"
    assert set(contents(done.out)) == {name, "frkc-files.txt"}


def test_the_list_of_files_cannot_lead_out_of_the_folder(tmp_path):
    out = run(tmp_path, ramp_model(1)).out
    outside = tmp_path / "precious"
    outside.write_text("mine")
    with open(out / "frkc-files.txt", "a") as file:
        file.write(f"../precious\n{outside}\nframes/../../precious\n")
    run(tmp_path, ramp_model(1))
    assert outside.read_text() == "mine"


def test_a_wrong_model_leaves_the_old_results(tmp_path):
    out = run(tmp_path, ramp_model(1)).out
    before = contents(out)
    run(tmp_path, ramp_model(1), "--set", "fields.u.initial=sqrt(x - 1)", status=2)
    assert contents(out) == before


def test_a_run_does_not_remove_its_own_input(tmp_path):
    out = run(tmp_path, ramp_model(1)).out
    before = contents(out)
    text = ramp_model(1).replace('"1*x"', '{ file = "out/final/u.npy" }')
    assert "would remove" in run(tmp_path, text, status=2).stderr
    assert contents(out) == before
    run(tmp_path, text, out="next")


def test_two_runs_cannot_share_a_folder(tmp_path):
    model = write_model(tmp_path, PATTERN)
    with start(model, tmp_path / "out", "--set", "end=1e5", "--set", "every=1e4") as first:
        wait_for(tmp_path / "out/probes.csv", first)
        for more in ([], ["--resume"]):
            assert "another run is using" in run(tmp_path, PATTERN, *more, status=1).stderr
    run(tmp_path, PATTERN)


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "out").write_text("mine")
    assert "cannot make the folder" in run(tmp_path, ramp_model(1), status=1).stderr


def test_an_unwritable_folder_keeps_its_checkpoint(tmp_path):
    out = run(tmp_path, PATTERN).out
    before = contents(out)
    words = command("run", tmp_path / "model.toml", "--out", out, *INTERPRETED)
    if os.geteuid() == 0:  # root may write anywhere, unless it gives up that right
        words = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override", *words]
    out.chmod(0o555)
    try:
        for more in ([], ["--resume", "--set", "end=3"]):
            done = subprocess.run(words + more, capture_output=True, text=True)
            assert done.returncode == 1
            assert "Permission denied" in done.stderr
    finally:
        out.chmod(0o755)
    assert contents(out)["checkpoint.frkc"] == before["checkpoint.frkc"]
    run(tmp_path, PATTERN, "--resume")


def test_a_limit_on_file_size_keeps_the_checkpoint(tmp_path):
    out = run(tmp_path, PATTERN).out
    before = (out / "checkpoint.frkc").read_bytes()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before), len(before)))

    done = run(tmp_path, PATTERN, "--resume", "--set", "end=3", status=1, preexec_fn=limit)
    assert "File too large" in done.stderr
    assert (out / "checkpoint.frkc").read_bytes() == before
    assert report(out)["status"] == "write_failed"
    assert not [name for name in contents(out) if "draft" in name]


@pytest.mark.parametrize("ranks", [None, pytest.param(3, marks=needs_mpi)])
def test_a_full_disk_keeps_the_checkpoint(tmp_path, ranks):
    disk = tmp_path / "disk"
    disk.mkdir()
    private = ["unshare", "--map-root-user", "--mount"]
    mount = ["mount", "-t", "tmpfs", "-o", "size=700k", "none", str(disk)]
    if subprocess.run(private + mount, capture_output=True).returncode != 0:
        pytest.skip("a small file system cannot be mounted here")
    arguments = "--set", "end=10", "--set", ALL_FORMATS, "--set", "checkpoint_seconds=1e-9"
    arguments += "--steps", 100
    model = write_model(tmp_path, PATTERN)
    words = command("run", model, "--out", disk / "out", *INTERPRETED, *arguments, ranks=ranks)
    script = f"{shlex.join(mount)} && {shlex.join(words)}; echo $?; cp -r disk/out ."
    done = subprocess.run(
        [*private, "sh", "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert done.stdout == "1\n"
    assert done.stderr.count("No space left on device") == 1
    resumed = run(tmp_path, PATTERN, *arguments, "--set", "checkpoint_seconds=300", "--resume")
    assert "Resuming" in resumed.stderr
    alone = run(tmp_path, PATTERN, *arguments, "--set", "checkpoint_seconds=300", out="alone")
    assert_same_results(resumed.out, alone.out)
