"""Notices from other sources than Debian's packages, which check.py covers."""

import json
import subprocess

import pytest
from program import ROOT


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def gather(folder, file):
    """The notices for a project named Widget, which owns `file`, and CMake's warnings."""
    write(folder / file)
    script = f"""include([[{ROOT}/cmake/WriteNotices.cmake]])
        frkc_write_notices(notices.txt [[Widget={folder / file}]])"""
    write(folder / "script.cmake", script)
    words = ["cmake", "-P", "script.cmake"]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True)
    return (folder / "notices.txt").read_text(), done.stderr


@pytest.mark.parametrize(
    "licence",
    [
        "share/licenses/widget/COPYING",
        "share/licenses/widget-devel/LICENSE",
        "widget-2.0.dist-info/LICENSE",
        "widget-3.0.dist-info/licenses/LICENSE",
    ],
)
def test_a_notice_in_a_prefix_is_copied_as_it_is(tmp_path, licence):
    text = 'Copyright "A; B" ${C} [D \\ é\n'
    write(tmp_path / "a prefix" / licence, text)
    write(tmp_path / "a prefix/share/licenses/gadget/LICENSE", "Gadget's")
    notices, warnings = gather(tmp_path, "a prefix/include/widget/widget.h")
    assert notices.endswith(text) and "Gadget's" not in notices
    assert warnings == ""


def test_conda_tells_which_package_owns_a_file(tmp_path):
    for name in ("gadget", "widget"):
        unpacked = tmp_path / "packages" / name
        write(unpacked / "info/licenses/LICENSE", f"Copyright {name}")
        record = {"files": [f"lib/{name}.so"], "license": "MIT"}
        record["extracted_package_dir"] = str(unpacked)
        write(tmp_path / f"env/conda-meta/{name}-1.2-0.json", json.dumps(record))
    notices, warnings = gather(tmp_path, "env/lib/widget.so")
    assert "widget-1.2-0, under MIT" in notices and notices.endswith("Copyright widget")
    assert "gadget" not in notices and warnings == ""


def test_a_missing_notice_is_told(tmp_path):
    notices, warnings = gather(tmp_path, "lib/widget.so")
    assert "No notice was found for Widget" in warnings
    assert "was not found" in notices
