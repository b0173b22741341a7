"""The stack bound, on call graphs small enough to add up by eye."""

from pathlib import Path

import pytest

from flightcode._support.errors import FlightcodeError


@pytest.fixture
def stack_bounds(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1])
    from evidence.stack import stack_bounds

    return stack_bounds


def graph(frames, calls, kind="static"):
    nodes = [
        f'node: {{ title: "{name}" label: "{name}\\na.c:1:1\\n{size} bytes ({kind})" }}'
        for name, size in frames.items()
    ]
    edges = [f'edge: {{ sourcename: "{a}" targetname: "{b}" }}' for a, b in calls]
    return "\n".join(nodes + edges)


def test_the_deepest_chain_counts_across_files(stack_bounds):
    first = graph({"a": 8, "b": 100}, ["ab", "ac"])
    second = graph({"c": 40, "d": 80}, ["cd"])
    assert stack_bounds([first, second]) == {"a": 128, "b": 100, "c": 120, "d": 80}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (graph({"a": 8, "b": 8}, ["ab", "ba"]), "recursion"),
        (graph({"a": 8}, [("a", "__indirect_call")]), "not known"),
        (graph({"a": 8}, [], "dynamic"), "no fixed size"),
    ],
)
def test_what_has_no_bound_is_refused(stack_bounds, text, words):
    with pytest.raises(FlightcodeError, match=words):
        stack_bounds([text])
