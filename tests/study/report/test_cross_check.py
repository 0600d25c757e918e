import re
import subprocess
import sys

from tests.helpers import ROOT

# The command line, with a clock on which each import of a library's module takes 1,000 seconds.
SLOW_IMPORTS = """
import sys, time
clock = time.perf_counter
imports = lambda: sum(not name.startswith("cutplane") for name in list(sys.modules))
time.perf_counter = time.monotonic = lambda: clock() + 1000 * imports()
from cutplane.cli import main
main(sys.argv[1:])
"""


def test_the_times_of_the_cross_check_leave_out_imports(tmp_path):
    towns, page = ROOT / "instances/towns.tsp", tmp_path / "a.html"
    arguments = ["solve", towns, "--min", "--perfect", "--report", page]
    subprocess.run([sys.executable, "-c", SLOW_IMPORTS, *arguments], check=True, cwd=ROOT)
    table = page.read_text("utf-8").partition('id="cross-check"')[2]
    seconds = re.findall(r"<td>([\d,]+\.\d+)</td>", table)
    assert len(seconds) == 2 and all(float(each.replace(",", "")) < 1000 for each in seconds)
