"""Python exits while a daemon thread is inside frkc."""

import subprocess
import sys

import program
import pytest

SCRIPT = '''
import frkc, os, sys, threading, time
from scipy.integrate import solve_ivp

model = frkc.Model.from_string("""
grid.x = { from = 0, to = 1, cells = 50 }
fields.u = { rate = "cos(t)", initial = 0 }
time.end = 1e6
solver.max_step = 1e-3
""")
inside = threading.Event()

def nap(*arguments):
    inside.set()
    time.sleep(0.01)
    return [1.0]

def work():
    while True:
        WORK

class SlowToGo:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)

# The thread wakes while the interpreter clears its modules.
sys.modules["slow_to_go"] = SlowToGo()
threading.Thread(target=work, daemon=True).start()
inside.wait()
'''
RUN = "model.run(backend='interpreted', out='results', progress=lambda t: t > 0 and inside.set())"


def assert_quiet_exit(folder, work, ending=""):
    script = SCRIPT.replace("WORK", work) + ending + "\nsys.exit(7)"
    words = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", script]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (7, "")


def test_a_run_stops_with_a_checkpoint(tmp_path):
    assert_quiet_exit(tmp_path, RUN)
    assert program.report(tmp_path / "results")["status"] == "interrupted"
    assert (tmp_path / "results/checkpoint.frkc").exists()


@pytest.mark.parametrize(
    "work",
    [
        "model.run(backend='interpreted', progress=lambda t: nap() and time.sleep(0.1))",
        "solve_ivp(nap, (0, 1e6), [0.0], frkc.Nested4, max_step=1e-3)",
        "frkc.scheme(4, 20).amplification; inside.set()",
    ],
)
def test_other_work_ends_quietly(tmp_path, work):
    assert_quiet_exit(tmp_path, work)


def test_a_forked_child_does_not_wait_for_its_parent_s_run(tmp_path):
    assert_quiet_exit(tmp_path, RUN, "if os.fork(): assert os.wait()[1] == 7 << 8")
