"""The README and the pages under docs/ work as written.

A page's blocks run in order, in an empty folder but for the README's return.toml. To stay quick:

- LESSER_FLAGS and LESSER_ARGUMENTS cut the number of runs, dates, starts and samples.
- What needs a processor or a cluster is not run. A command's flags are parsed, and a snippet's
  calls are bound to their signatures. tests/sim/pil runs such things.
- Benchmarks and evidence are not run. The script must exist, and have the flags given.
- Installs and builds are left to .ci/run. Their extras and presets must exist.
- C snippets are sketches, so only their names are looked up in the headers.
- Printed figures are not compared, only the verdicts.
"""

import ast
import inspect
import json
import pkgutil
import re
import shlex
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
from command import flightcode as run_command

import flightcode
from flightcode.scenario.dispersions import read_dispersions
from flightcode.scenario.tcms import read_tcms
from flightsim.cli import _parse
from flightsim.closed_loop.faults.kinds import read_faults
from flightsim.commands import COMMANDS
from flightsim.examples import example_path

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

# Flags added to a command that has these words. The last of a repeated flag counts.
LESSER_FLAGS = {
    "campaign": "--runs 2 --workers 1",
    "faults": "--kinds missed-burn --singles-only --seeds 1 --effort 1 --workers 1",
    "sweep": "--days 1 --workers 1",
    "--along": "--step-h 24 --first",
    "optimize": "--starts 1",
    "rendezvous": "--starts 1",
    "--sweep-time": "--points 2",
    "--sweep-radius": "--points 2",
}
LESSER_ARGUMENTS = {
    "flightsim.run_campaign": {"runs": 2, "workers": 1},
    "flightsim.closed_loop.tcm_choice._main_burns": {"flights": 10},
    "flightcode.design.optimize.optimize": {"starts": 1},
    "flightcode.design.robust.mission_map": {"side": 3},
    "flightcode.design.robust.monte_carlo": {"runs": 20},
    "flightcode.design.robust.last_coast.LastCoast.sample": {"count": 1000},
}
NEEDS_ANOTHER_MACHINE = {"--processor", "--serial", "--tcp", "--scheduler"}
LEFT_TO_CI = {"pip", "pytest", "sudo", "cmake", "ctest", "plan_return", "run"}

FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")


class Block(NamedTuple):
    language: str
    text: str
    lead_in: str  # the paragraph before it


def text_of(path):
    return path.read_text(encoding="utf-8")


def blocks_of(page):
    text = text_of(page)
    return [
        Block(found[1], found[2], text[: found.start()].rstrip().rpartition("\n\n")[2])
        for found in FENCE.finditer(text)
    ]


def prose_of(page):
    return FENCE.sub("", text_of(page))


def code_spans(page):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose_of(page))]


def commands_in(block):
    """(a command's words, what the page shows it to print)"""
    text = block.text.replace("\\\n", " ")
    if block.language == "console":
        lines = [part.partition("\n")[::2] for part in re.split(r"^\$ ", text, flags=re.M)[1:]]
    else:
        lines = [(line, "") for line in text.splitlines()]
    for line, shown in lines:
        for part in line.split("&&"):
            if words := shlex.split(part, comments=True):
                yield words, shown


@cache
def flags_of(command):
    return set(FLAG.findall(run_command(command, "--help").out.partition("\n\n")[0]))


def check_script(words):
    """Of `python SCRIPT ...` or `python -m PACKAGE ...`."""
    name, *rest = words[2:] if words[1] == "-m" else words[1:]
    if name == "venv":
        return
    path = ROOT / name
    source = text_of(path / "__main__.py" if path.is_dir() else path)
    for flag in FLAG.findall(" ".join(word for word in rest if " " not in word)):
        assert f'"{flag}"' in source, f"{name} has no {flag}"


def check_install_or_build(words):
    assert Path(words[0]).name in LEFT_TO_CI, f"no way to test {words}"
    line = " ".join(words)
    extras = tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]["optional-dependencies"]
    for names in re.findall(r"(?:\.|flightcode)\[(.+?)\]", line):
        assert set(names.split(",")) <= set(extras)
    presets = json.loads(text_of(ROOT / "CMakePresets.json"))["configurePresets"]
    assert set(re.findall(r"--preset (\S+)", line)) <= {preset["name"] for preset in presets}


def run_flightcode(words, shown):
    words, output = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
    _parse(words)  # as written
    if NEEDS_ANOTHER_MACHINE & set(words) or "basilisk" in words:  # CI flies that on its own
        return
    done = run_command(*words, *" ".join(LESSER_FLAGS.get(word, "") for word in words).split())
    verdicts = re.findall(r"^(converged|verified|missed|wrote)\b", shown, re.M)
    assert done.status == int("missed" in verdicts), (words, done)
    assert done.out
    assert all(verdict in done.out for verdict in verdicts)
    for word in words:
        if re.search(r"\.(png|svg|csv|json|toml|oem|opm)$", word):
            assert Path(word).stat().st_size
    if output:
        Path(output).write_text(done.out, encoding="utf-8")


def run_shell(block):
    for words, shown in commands_in(block):
        if words[0] == "flightcode":
            run_flightcode(words[1:], shown)
        elif words[0] == "python":
            check_script(words)
        else:
            check_install_or_build(words)


def run_python(block):
    if "pil.connect(" in block.text:
        bind_calls(ast.parse(block.text))
        return
    names = {}
    exec(block.text, names)
    for name, value in list(names.items()):
        if name.startswith("test_"):
            value()


def bind_calls(tree):
    """Run only the imports, and check each call of an imported module's function."""
    names = {}
    for statement in tree.body:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            exec(ast.unparse(statement), names)
    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and ast.unparse(call.func).split(".")[0] in names:
            signature = inspect.signature(eval(ast.unparse(call.func), names))
            signature.bind(*call.args, **{keyword.arg: None for keyword in call.keywords})


def load_toml(block):
    tables = tomllib.loads(block.text)
    if named := re.search(r"Save this as `(.+?)`", block.lead_in):
        Path(named[1]).write_text(block.text, encoding="utf-8")
    if {"epoch", "state"} <= set(tables):
        Path("whole.toml").write_text(block.text, encoding="utf-8")
        assert flightcode.target(flightcode.load_scenario("whole.toml"), first=True).converged
    elif set(tables) <= {"dispersions", "tcms", "faults"}:
        scenario = flightcode.parse_scenario(text_of(Path("return.toml")) + block.text)
        for read in (read_dispersions, read_tcms, read_faults):
            read(scenario)
    elif set(tables) == {"forces"}:
        flightcode.Forces(**tables["forces"])  # its files are the user's own


def look_up_c_names(block):
    headers = "".join(map(text_of, (ROOT / "csrc" / "include" / "flightcode").glob("*.h")))
    name = re.compile(r"\b(?:fc|FC)_\w+")
    assert set(name.findall(block.text)) <= set(name.findall(headers))


RUNNERS = {
    "sh": run_shell,
    "console": run_shell,
    "python": run_python,
    "toml": load_toml,
    "c": look_up_c_names,
}


def with_arguments(function, forced):
    def call(*given, **named):
        return function(**inspect.signature(function).bind(*given, **named).arguments | forced)

    return call


@pytest.fixture
def less_work(monkeypatch):
    for name, forced in LESSER_ARGUMENTS.items():
        monkeypatch.setattr(name, with_arguments(pkgutil.resolve_name(name), forced))


def write_artemis_stand_in(path):
    """NASA's file does not ship. This is a return of our own, to the same entry in that week."""
    april = flightcode.load_scenario(example_path("april-2024"))
    scenario = replace(
        april,
        epoch=flightcode.Epoch("2026-04-04T12:00:00 UTC"),
        entry=flightcode.Entry(
            geodetic_altitude_km=121.92, flight_path_angle_deg=-6.08, longitude_deg=-145.76
        ),
        limits=flightcode.Limits(flight_time_h=160),
    )
    flightcode.save_oem(scenario, flightcode.target(scenario), path)


@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)), ids=lambda page: page.name)
def test_the_blocks_run(page, tmp_path, monkeypatch, less_work):
    monkeypatch.chdir(tmp_path)
    if page != README:
        Path("return.toml").write_bytes(example_path("april-2024").read_bytes())
    if nasa := re.search(r"Artemis_II_OEM\S+\.asc", text_of(page)):
        write_artemis_stand_in(nasa[0])
    for block in blocks_of(page):
        print(block.text)  # a failure's output then ends at the block at fault
        if block.language not in ("", "text", "mermaid"):
            RUNNERS[block.language](block)


@each_page
def test_commands_named_in_the_prose_exist(page):
    for span in code_spans(page):
        words = span.split()
        if words[0] == "python" and words[1:]:
            check_script(words)
        elif words[0] == "flightcode" and words[1:] and not words[1].startswith("-"):
            assert words[1] in COMMANDS, span
            assert set(FLAG.findall(span)) <= flags_of(words[1]), span
            if words[1] == "example" and words[2:3] not in ([], ["NAME"]):
                example_path(words[2])


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_flag_is_in_the_manual(command):
    pages = [text for text in map(text_of, PAGES) if f"flightcode {command}" in text]
    assert pages
    common = {"--json", "--real-earth"}  # explained once, for all commands
    assert flags_of(command) - common - set(FLAG.findall("".join(pages))) == set()


def links_of(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", prose_of(page))
    return [target for target in targets if "://" not in target]


def anchors_of(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_relative_links_resolve(page):
    def resolves(link):
        name, _, anchor = link.partition("#")
        path = page.parent / name if name else page
        return path.exists() and (not anchor or anchor in anchors_of(path))

    assert [link for link in links_of(page) if not resolves(link)] == []


def test_every_page_is_in_the_index():
    rows = re.findall(r"^\| \[.+?\]\(docs/(.+?)\)", text_of(README), re.M)
    assert set(rows) == {page.name for page in PAGES[1:]}
