"""The code in the docs is the code that is compiled and run."""

import re
import textwrap

import pytest
from program import ROOT

MARK = re.compile(r"<!-- source: (\S+) -->\n(?:```\w*\n(.*?)```)?", re.DOTALL)
EXCERPTS = [
    pytest.param(source, text, id=f"{page.name}-{source}")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    for source, text in MARK.findall(page.read_text())
]


@pytest.mark.parametrize(("source", "text"), EXCERPTS)
def test_an_excerpt_is_in_its_source(source, text):
    assert text.strip()
    whole = (ROOT / source).read_text()
    assert any("\n" + textwrap.indent(text, " " * depth) in "\n" + whole for depth in range(9))


def test_fortran_has_the_constants_of_c():
    c, fortran = (
        dict(re.findall(r"(FRKC_\w+) = (-?\d+)", (ROOT / "include" / "frkc" / name).read_text()))
        for name in ("frkc.h", "frkc.f90")
    )
    assert c["FRKC_OK"] == "0"
    assert fortran == c
