"""The wheel holds everything, and works outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig

from tests.conftest import ROOT


def test_the_main_job_runs_from_a_wheel(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "--target", site, source], check=True)
    shutil.rmtree(source)
    # -S leaves out the editable install; the dependencies come back through the path.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(site), sysconfig.get_path("purelib")])}
    command = [sys.executable, "-S", "-m", "search.counterexample", "--property", "PEA,EFA", "--report", "proof.html"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.startswith("PEA and EFA: impossible")
    assert "prefers-color-scheme" in (tmp_path / "proof.html").read_text(encoding="utf-8")
    assert not (site / "tests").exists()
