import sys
from pathlib import Path

import pytest
from flying import example

from flightsim import fly
from flightsim.parallel import digest


def test_the_digest_covers_every_module_that_a_flight_goes_through():
    fly(example("apollo-12"))
    loaded = {
        Path(module.__file__)
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] in ("flightcode", "flightsim") and "_native" not in name
    }
    assert {"closed_loop", "solving", "sky", "_core"} <= {path.parent.name for path in loaded}
    assert loaded <= set(digest.source_files().values())


@pytest.mark.parametrize(
    "name",
    ["flightsim/closed_loop/loop.py", "flightcode/sky/frames.py", "flightcode/_core/guidance.py"],
)
def test_a_changed_module_changes_the_digest(name, tmp_path, monkeypatch):
    before, files, copy = digest.source_digest(), digest.source_files(), tmp_path / "copy.py"
    monkeypatch.setattr(digest, "source_files", lambda: files | {name: copy})
    copy.write_bytes(files[name].read_bytes())
    assert digest.source_digest() == before
    copy.write_bytes(files[name].read_bytes() + b"\n")
    assert digest.source_digest() != before


def test_the_version_follows_the_cores_sources_and_limits(tmp_path, monkeypatch):
    (tmp_path / "csrc").mkdir()
    monkeypatch.setattr(digest, "SOURCE_FOLDER", tmp_path)
    found = []
    for text in (b"int a;\n", b"int a;\r\n", b"int b;\n"):
        (tmp_path / "csrc" / "a.c").write_bytes(text)
        found.append(digest.version_digest())
    monkeypatch.setattr(digest._core, "MAX_BURNS", 99)
    assert found[0] == found[1] != found[2] != digest.version_digest()
