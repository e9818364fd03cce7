import subprocess
import sys

from holecut.tools.driving.profile import clean_environment
from holecut.tools.folders import ROOT


def test_with_no_display_make_run_prints_the_example_s_result(tmp_path):
    (tmp_path / "holecut").symlink_to(ROOT)
    command = [sys.executable, "-m", "holecut.tools.launch"]
    environment = clean_environment(DISPLAY="", WAYLAND_DISPLAY="")

    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    assert "3 disasters of 200 m radius can cut the target off." in done.stdout
    assert done.stdout.count("  Disaster ") == done.stdout.count("  Route ") == 3
