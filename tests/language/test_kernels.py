"""Kernels for each width of vector, and what `frkc check --kernels` shows of one."""

import os
import re
from pathlib import Path

import pytest
from program import CASES, assert_case_passes, frkc

CPU = Path("/proc/cpuinfo").read_text().split() if Path("/proc/cpuinfo").exists() else []
NEEDS = {2: set(), 4: {"avx2", "fma"}, 8: {"avx512f"}}


@pytest.mark.parametrize("lanes", NEEDS)
def test_kernels_of_every_width_give_the_right_answers(tmp_path, lanes):
    if not NEEDS[lanes] <= set(CPU):
        pytest.skip(f"this CPU has no vectors of {lanes} doubles")
    cache = tmp_path / "cache"
    environment = os.environ | {"FRKC_LANES": str(lanes), "FRKC_CACHE_DIR": str(cache)}
    for case in ("akzo-nobel", "fisher-3d", "heston", "keller-segel", "layered-conduction"):
        options = "--backend", "compiled", "--set", "formats=[]", "--out", tmp_path / case
        frkc("run", CASES / case / "model.toml", *options, env=environment)
        assert_case_passes(case, tmp_path / case)
    widths = {
        re.search(rb"#define LANES (\d)", path.read_bytes())[1] for path in cache.rglob("*.so")
    }
    assert widths == {b"%d" % lanes}


def listing(tmp_path, rate, *options):
    model = tmp_path / "model.toml"
    model.write_text(f"""
grid.x = {{ from = 0, to = 4, cells = 8, periodic = true }}
fields.u = {{ rate = "{rate}", initial = 1 }}
time.end = 1
""")
    return frkc("check", model, "--kernels", *options).stdout


def test_check_prints_the_kernel_after_each_pass(tmp_path):
    text = listing(tmp_path, "3*laplace(u) + sqrt(u)")
    assert re.findall(r"^after (\w+):$", text, re.M) == [
        "discretising",
        "add_stage_update",
        "hoist_constant_factors",
        "merge_linear_terms",
        "split_into_phases",
        "select_instructions",
        "fuse_phases",
        "join_rows",
        "carry_along_x",
        "interleave_slow_chains",
        "order_by_latency",
    ]
    before, after = text.split("after hoist_constant_factors")
    assert "u[x+1]" in before
    # 3 / 0.5^2 is one number only once the factors have merged.
    assert "12*" not in before
    assert "12*" in after
    # The cell, its neighbours and its older value.
    assert text.endswith("1 divisions and roots, 0 calls, 4 loads, 1 stores\n")


def test_check_prints_both_kernels_of_a_split_method(tmp_path):
    text = listing(tmp_path, "laplace(u) - u^2", "--method", "frkc4s")
    assert text.count("after continue_to_complex") == text.count("operations per cell") == 2
    assert "result im(u) =" in text


@pytest.mark.parametrize("case", sorted(path.parent.name for path in CASES.glob("*/model.toml")))
def test_check_prints_the_kernel_of_any_model(case):
    assert "operations per cell" in frkc("check", CASES / case / "model.toml", "--kernels").stdout
