import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from toro_sim.hardware.uarm.replies import LONGEST_LINE, Boot, Parser, Reply, Report

PIECES = [b"$", b"@", b"ok", b" ", b"E", b"\n", b"\r", b"1", b"22", b"V", b"start", b"\xff", b"\x00", b"9" * 300]
streams = st.one_of(st.binary(max_size=800), st.lists(st.sampled_from(PIECES), max_size=60).map(b"".join))
many = settings(max_examples=500)


@pytest.mark.parametrize(
    ("text", "events"),
    [
        ("$7 ok \n", [Reply(7, "")]),
        ("$7 ok X200.00 Y0.00 Z150.00\r\n", [Reply(7, "X200.00 Y0.00 Z150.00")]),
        ("$7 ok E22 unreachable\r\n\n", [Reply(7, error=22)]),
        ("$7 E21 \r\n", [Reply(7, error=21)]),
        ("sscanf 1\r\n$7 E21\n", [Reply(7, error=21)]),
        ("$7\n", [Reply(7)]),
        ("$7 okay\n", [Reply(7)]),
        ("value:60      value2:512$7 ok V2\n", [Reply(7, "V2")]),
        ("@6 N0 V1$7 ok\n", [Report(6, "N0 V1"), Reply(7, "")]),
        ("ok @9 V0\n", [Report(9, "V0")]),
        ("@1\n@5 V1\n", [Boot(), Report(5, "V1")]),
        ("start\r\n", [Boot()]),
        ('echo:Unknown command: "M9"\r\nE23 buffer full\nok\nad:37\r\n', []),
        ("$7 ok", []),
    ],
)
def test_each_form_of_either_firmware_is_read(text, events):
    assert Parser().feed(text.encode()) == events


@many
@given(streams, st.lists(st.integers(0, 800)))
def test_any_bytes_give_the_same_events_however_they_arrive(data, cuts):
    parser, edges = Parser(), [0, *sorted(cuts), None]
    pieces = [event for k in range(len(edges) - 1) for event in parser.feed(data[edges[k] : edges[k + 1]])]
    assert pieces == Parser().feed(data)


@many
@given(streams, st.integers(1, 999_999))
def test_a_reply_is_found_after_any_bytes(data, number):
    assert Parser().feed(data + b"$%d ok V1\n" % number)[-1] == Reply(number, "V1")


@many
@given(streams)
def test_no_reply_is_made_up(data):
    assert not any(isinstance(event, Reply) for event in Parser().feed(data.replace(b"$", b"") + b"\n"))


def test_a_line_without_an_end_takes_no_more_and_more_memory():
    parser = Parser()
    assert not any(parser.feed(b"x" * 4096) for _ in range(100))
    assert len(parser._pending) == LONGEST_LINE
