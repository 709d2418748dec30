"""Each folder of src/ includes only what the table in docs/design.md allows."""

import re
from graphlib import TopologicalSorter

from program import ROOT

SOURCES = ROOT / "src"


def allowed():
    """For each folder, the folders and single headers of the table's last column."""
    rows = re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", (ROOT / "docs/design.md").read_text(), re.M)
    return {folder: set(re.findall(r"`([\w/.]+)`", cell)) for folder, cell in rows}


def forbidden_includes(sources, table):
    for path in sorted(sources.rglob("*.[ch]pp")):
        folder = path.relative_to(sources).parts[0]
        for header in re.findall(r'^\s*#\s*include\s*["<](\S+/\S+)[">]', path.read_text(), re.M):
            other = header.split("/")[0]
            inside = other == ".." or (sources / other).is_dir()
            if inside and not {other, header} & {folder, "support", *table[folder]}:
                yield f"{path.relative_to(sources)} includes {header}"


def test_the_table_has_every_folder_and_no_cycle():
    table = allowed()
    assert set(table) == {path.name for path in SOURCES.iterdir() if path.is_dir()}
    graph = {folder: {name.split("/")[0] for name in names} for folder, names in table.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(table)


def test_no_folder_includes_one_that_it_may_not():
    assert list(forbidden_includes(SOURCES, allowed())) == []


def test_a_forbidden_include_would_be_found(tmp_path):
    for folder in ("ir", "model"):
        (tmp_path / folder).mkdir()
    (tmp_path / "ir/graph.hpp").write_text('#include "model/tree.hpp"\n#include <sys/stat.h>\n')
    assert list(forbidden_includes(tmp_path, allowed())) == ["ir/graph.hpp includes model/tree.hpp"]
