import json
import random

import pytest

import toro_sim
from toro_sim import InputError
from toro_sim.hardware.journal import Journal
from toro_sim.hardware.journal_file import HEADER

from support import DATA

SAVED = DATA / "journal-1.jsonl"
LINES = SAVED.read_text().splitlines(keepends=True)


def test_a_saved_journal_of_format_1_opens_whole():
    journal = Journal.load(SAVED)
    assert (journal.plan.action_count, journal.done, journal.misses, journal.airborne) == (2, 2, 1, False)
    assert journal.finished
    assert "".join(journal._lines) == "".join(LINES)


def test_a_journal_torn_anywhere_is_the_journal_of_its_whole_lines(tmp_path):
    path, text = tmp_path / "torn", "".join(LINES)
    for end in random.Random(0).sample(range(len(HEADER), len(text)), 150):
        path.write_text(text[:end])
        Journal.load(path).open()
        assert path.read_text() == text[: text.rindex("\n", 0, end + 1) + 1]


@pytest.mark.parametrize(
    ("lines", "why"),
    [
        ([], "is empty"),
        (['{"format": "toro-journal/2"}\n'], "toro-journal/2"),
        ([*LINES[:2], "{broken\n", *LINES[2:]], "line 3"),
        ([*LINES[:2], '{"event": "danced"}\n'], "danced"),
        ([line for line in LINES if line != '{"event": "placed", "action": 1}\n'], "out of turn"),
    ],
)
def test_a_damaged_journal_is_refused(tmp_path, lines, why):
    (tmp_path / "bad").write_text("".join(lines))
    with pytest.raises(InputError, match=why):
        Journal.load(tmp_path / "bad")


def test_the_timing_model_is_recovered_despite_lost_replies(tmp_path):
    dice, lines = random.Random(0), [HEADER]
    for k in range(200):
        motion, waiting = dice.choice([(dice.uniform(0.3, 3), 0), (0, 0.5), (0, 0)])
        seconds = 1.2 * motion + 0.9 * waiting + 0.08 + dice.gauss(0, 0.005) + 3 * (k % 25 == 0)
        lines.append(json.dumps({"event": "timed", "motion": motion, "waiting": waiting, "seconds": seconds}) + "\n")
    (tmp_path / "timed").write_text("".join(lines))
    timing = toro_sim.fit_timing(tmp_path / "timed")
    assert (timing.motion, timing.waiting, timing.overhead) == pytest.approx((1.2, 0.9, 0.08), abs=0.015)
    (tmp_path / "timed").write_text("".join(lines[:4]))
    with pytest.raises(InputError, match="there are 3"):
        toro_sim.fit_timing([tmp_path / "timed"])
