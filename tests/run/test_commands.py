"""The commands other than `run`, and the command line itself."""

import re

from program import frkc


def test_version_says_what_was_built_in():
    assert re.fullmatch(
        r"frkc \d+\.\d+\.\d+\nMPI: (yes|no)\nNetCDF: (yes|no)\n", frkc("--version").stdout
    )
