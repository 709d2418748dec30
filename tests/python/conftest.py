"""The package under test is the one in the build folder, beside the program."""

import os
import sys

from program import PROGRAM

sys.path.insert(0, str(PROGRAM.parent / "python"))
os.environ["PYTHONPATH"] = sys.path[0]
os.environ["MPLBACKEND"] = "Agg"
