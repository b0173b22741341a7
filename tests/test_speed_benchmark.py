"""The benchmark is too long for the tests; this keeps its command and its page in step."""

import subprocess
import sys
from pathlib import Path

from speed.markdown_text import figure, with_section

from flightcode import _core

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "performance.md"


def benchmark(*arguments):
    command = [sys.executable, ROOT / "benchmarks" / "speed", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def test_the_corrector_converges_with_as_many_patch_points_as_the_build_allows():
    done = benchmark("--only", "patch-points", "--rounds", "1")
    assert done.returncode == 0, done.stderr
    assert f"\n| {_core.MAX_PATCH_POINTS} | " in done.stdout


def test_the_page_is_left_alone_when_a_peer_is_missing():
    before = PAGE.read_bytes()
    done = benchmark("--only", "solve", "--write")
    assert done.returncode == 1
    assert "solve needs --asset" in done.stderr
    assert PAGE.read_bytes() == before


def test_a_section_is_replaced_and_the_rest_is_kept():
    page = "a\n<!-- x -->\nold\n<!-- end -->\nb\n<!-- y -->\nold\n<!-- end -->\n"
    assert with_section(page, "x", figure(1234.5)) == page.replace("old", "1,230", 1)
