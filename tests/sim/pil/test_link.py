"""The harness against the link's flight end, over loopback and a pseudo-terminal."""

import itertools
import random
import socket
from dataclasses import replace

import pytest
from boards import serial_board, tcp_board, tcp_target
from command import flightcode
from hypothesis import given, settings
from hypothesis import strategies as st

from flightcode import InputError, _core, load_scenario, target
from flightcode._core.link import HostLink, Request, Verdict
from flightcode.solving.mission_table import table_for
from flightcode.solving.problem import core_problem
from flightsim.examples import example_path
from flightsim.pil import LinkTimeoutError, TargetError, connect, measure
from flightsim.pil.packets import Packet, Unframer

SCENARIO = load_scenario(example_path("apollo-12"))


def on_every(period, fault):
    """A filter that spoils one frame in each `period`."""
    count = itertools.count(1)
    return lambda frame: frame if next(count) % period else fault(frame)


def flipped(frame):
    at = random.Random(len(frame)).randrange(1, len(frame) - 1)
    return frame[:at] + bytes([frame[at] ^ 4]) + frame[at + 1 :]


def altered(**changes):
    """A filter that changes each packet, and leaves it sound."""
    return lambda frame: replace(Unframer().feed(frame)[0], **changes).framed()


FAULTS = {
    "flipped": flipped,
    "cut": lambda frame: frame[: len(frame) // 2],
    "repeated": lambda frame: frame * 2,
    "lost": lambda frame: b"",
    "after noise": lambda frame: b"boot\r\n\x7d" + frame,
}


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.binary(max_size=300), st.integers(0, 2**32 - 1), st.integers(1, 50))
def test_packets_survive_framing_in_pieces_of_any_size(contents, sequence, piece):
    packet = Packet(Request.LOAD_TABLE, sequence, contents + b"\x7e\x7d\x5e")
    frame, unframer = packet.framed(), Unframer()
    pieces = [frame[at : at + piece] for at in range(0, len(frame), piece)]
    assert [found for part in pieces for found in unframer.feed(part)] == [packet]
    (reply,) = Unframer().feed(HostLink().exchange(frame))
    assert reply.sequence == sequence
    assert reply.verdict == (Verdict.ACCEPTED if sequence == 1 else Verdict.OUT_OF_ORDER)


@pytest.mark.parametrize("name", ["april-2024", "crew-sleep", "course-correction", "patch-points"])
def test_a_plan_over_tcp_is_the_one_that_target_gives(name):
    scenario = load_scenario(example_path(name))
    with tcp_target() as board:
        measured = measure(scenario, board)
    assert measured.identical_to_host
    assert measured.plan == target(scenario)
    assert measured.cost.total == 1 + measured.plan.effort.steps


def test_a_mission_over_tcp_is_flown_as_on_the_host():
    words = "fly", example_path("april-2024"), "--json", "--miss", "TEI-1"
    words += "--bad-navigation", "20:22"
    with tcp_board() as address:
        flown = flightcode(*words, "--tcp", address).json
    assert flown.pop("processor")["decisions"] > 5
    assert flown == flightcode(*words).json


def test_the_filter_and_steering_work_over_tcp_through_a_reset():
    words = "fly", example_path("apollo-12"), "--json", "--navigation", "optical"
    words += "--steering", "closed-loop", "--low-thrust", "sps@TEI:80"
    words += "--fault", "reset,down_s=30,time_h=20"
    with tcp_board() as address:
        flown = flightcode(*words, "--tcp", address).json
    assert flown.pop("processor")["decisions"] > 5
    assert flown["navigation"]["sightings_accepted"] > 100
    assert flown == flightcode(*words).json


@pytest.mark.parametrize(
    ("kind", "contents"), [(Request.SAVE_FILTER, b""), (Request.RESTORE_FILTER, bytes(64))]
)
def test_a_filter_that_was_never_started_is_neither_saved_nor_restored(kind, contents):
    with tcp_target() as board, pytest.raises(_core.CoreError):
        board.link.ask(kind, contents)


def test_a_serial_port_passes_every_byte_and_a_second_session_picks_up():
    with serial_board() as device:
        for _ in range(2):
            with connect(serial=device) as board:
                assert measure(SCENARIO, board).identical_to_host
                assert board.link.resends == 0


@pytest.mark.parametrize("way", ["to_board", "to_host"])
@pytest.mark.parametrize("fault", FAULTS)
def test_the_link_recovers_and_nothing_is_done_twice(fault, way):
    table, problem = table_for(SCENARIO), core_problem(SCENARIO)
    with tcp_target(timeout_s=1.0, **{way: on_every(3, FAULTS[fault])}) as board:
        board.begin(table, problem, _core.default_settings())
        board.run(1)
        board.run(1)
        plan, cost = board.plan_and_cost()
        assert cost.steps == plan.effort.steps == 2
        assert board.link.resends > 0 or fault in ("repeated", "after noise")


def test_a_plan_that_differs_by_one_bit_is_noticed():
    def spoil(frame):
        (packet,) = Unframer().feed(frame)
        if len(packet.contents) < 500:
            return frame
        contents = bytearray(packet.contents)
        contents[34] ^= 1  # the last place of the first burn's time
        return replace(packet, contents=bytes(contents)).framed()

    with tcp_target(to_host=spoil) as board:
        assert not measure(SCENARIO, board).identical_to_host


def test_the_targets_core_refuses_what_the_hosts_would():
    problem = replace(core_problem(SCENARIO), burns=())
    with tcp_target() as board, pytest.raises(_core.CoreError) as refusal:
        board.begin(table_for(SCENARIO), problem, _core.default_settings())
    assert refusal.value.status == _core.Status.BAD_BURNS


@pytest.mark.parametrize(
    ("filters", "error", "words"),
    [
        ({"to_board": FAULTS["lost"]}, LinkTimeoutError, "did not answer within 0.2 s$"),
        ({"to_host": flipped}, LinkTimeoutError, "packets were damaged"),
        ({"to_board": altered(version=99)}, TargetError, "speaks version 1"),
        ({"to_host": altered(version=99)}, TargetError, "speaks version 99"),
        ({"to_host": altered(contents=b"x")}, TargetError, "cannot be read"),
    ],
)
def test_a_target_that_cannot_be_used_is_reported(filters, error, words):
    timeout_s = 0.2 if error is LinkTimeoutError else 20
    with pytest.raises(error, match=words), tcp_target(timeout_s, **filters):
        pass


def test_a_target_that_lost_count_is_reported_and_greeted_again():
    with tcp_target(to_host=on_every(4, altered(verdict=Verdict.OUT_OF_ORDER))) as board:
        board.link.greet()
        board.link.greet()
        with pytest.raises(TargetError, match="has restarted"):
            board.link.ask(Request.GET_PLAN)
        board.link.ask(Request.LOAD_TABLE, table_for(SCENARIO).stored)


def test_a_silent_serial_port_times_out():
    with (
        serial_board(to_board=FAULTS["lost"]) as device,
        pytest.raises(LinkTimeoutError),
        connect(serial=device, baud=230400, timeout_s=0.1),
    ):
        pass


def test_a_board_must_be_the_processor_that_was_named():
    with (
        tcp_board() as address,
        pytest.raises(TargetError, match="is host, not leon3"),
        connect("leon3", tcp=address),
    ):
        pass


def test_a_closed_port_is_reported():
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unlistening.getsockname()[1]}"
        with pytest.raises(TargetError, match="cannot be reached"), connect(tcp=address):
            pass


@pytest.mark.parametrize("arguments", [{}, {"tcp": "no-port"}, {"processor": "z80"}])
def test_a_target_must_be_named_properly(arguments):
    with pytest.raises(InputError), connect(**arguments):
        pass
