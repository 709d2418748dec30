import pytest
from program import CASES, assert_case_passes, frkc, report


@pytest.mark.parametrize("name", sorted(path.parent.name for path in CASES.glob("*/model.toml")))
@pytest.mark.parametrize("backend", ["compiled", "interpreted"])
def test_case_passes_on_one_and_two_threads(name, backend, tmp_path):
    for threads in (1, 2):
        out = tmp_path / str(threads)
        options = ["--backend", backend, "--threads", threads, "--set", "formats=[]"]
        frkc("run", CASES / name / "model.toml", "--out", out, *options)
        assert report(out)["backend"] == backend
        assert report(out)["warnings"] == []
        assert_case_passes(name, out)
