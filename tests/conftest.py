"""Shared by all Python tests. FRKC_PROGRAM names the program if it is not build/frkc."""

import os

from program import PROGRAM

os.environ.setdefault("FRKC_CACHE_DIR", str(PROGRAM.parent / "kernel-cache"))
