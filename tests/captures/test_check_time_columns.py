"""No column is dropped in silence, and a table with two readings is refused."""

import re
from collections import Counter
from itertools import zip_longest

import numpy as np
import pytest
from capture_files import check, edge_times, nrzi, random_runs, vcd

from dkproof import InputError

GOOD = random_runs(1, 3, 80)
# The preamble is longer than the rows that show the layout.
BAD = [*[1] * 250, *GOOD[:40], 7, *GOOD[40:]]


def changes(runs, cell=48):
    return nrzi(np.rint(edge_times(runs, cell, start=2)).astype(int).tolist())


def table(heading, row, runs=BAD):
    rows = (row.format(t=t, s=t * 1e-6, q=q, n=n) for n, (t, q) in enumerate(changes(runs)))
    return "\n".join([heading, *rows, ""]).lstrip()


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Sample, Channel 0", "{t}, {q}"),
        ("", "{t},{q}"),
        ("level;tick", "{q};{t}"),
        ("row,position,level", "{n},{t},{q}"),
        ("time,level", "{t},{q}"),
        ("Sample,Time [s],level", "{t},{s:.6f},{q}"),
        ("Time [s],Time [us],level", "{s:.6f},{t},{q}"),
        ("# time,data", "{s:.18e},{q:.18e}"),
        ("# when data", "{s:.18e} {q:.18e}"),
        ("", "  {t:8}  {q}"),
        ("Time [s] Channel 0", "{s:.6f} {q}"),
        ("time q", "{t}\t {q}"),
        ("Time,CH1\n(us),(V)", "{t},{q}"),
        ("Sample,CH1\n-,", "{t},{q}"),
        ("Sample,,CH1", "{t},,{q}"),
        ("Time,CH1\nus,", "{t},{q}"),
        ("X;CH1\nSecond;Volt", "{s:.6f};{q}"),
        ("time   q\n[us]   [-]", "{t}   {q}"),
    ],
)
def test_a_row_for_each_change(heading, row):
    report = check(table(heading, row))
    assert (report.histogram, report.violations) == (Counter(BAD), 1)
    if re.search("s[]),]|Second|#", heading):
        assert report.cell_seconds == pytest.approx(48e-6)


def side_by_side(heading, row, first, second):
    pairs = zip_longest(changes(first), changes(second, 30), fillvalue=("", ""))
    return "\n".join([heading, *(row.format(*a, *b) for a, b in pairs), ""])


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Time [us],a,Time [us],b", "{},{},{},{}"),
        ("a time (us),a,b time (ns),b", "{},{},{},{}"),
        ("x1,a,x2,b", "{},{},{},{}"),
        ("a,t_a,b,t_b", "{1},{0},{3},{2}"),
    ],
)
@pytest.mark.parametrize("lines", [(GOOD, BAD), (BAD, GOOD)], ids=["longer", "shorter"])
def test_each_channel_has_its_own_times(heading, row, lines):
    for channel, runs in zip("ab", lines, strict=True):
        assert check(side_by_side(heading, row, *lines), channel=channel).histogram == Counter(runs)


def test_a_clock_with_times_of_its_own():
    clock = [f"{5 * half},{half % 2}" for half in range(12)]
    rows = zip_longest(clock, ["0,0", "12,1", "32,0"], fillvalue=",")
    content = "Time [ns],clk,Time [ns],q\n" + "".join(f"{a},{b}\n" for a, b in rows)
    report = check(content, channel="q", clock="clk")
    assert (report.bits, report.first_violations) == (6, ((2, 0, None),))


@pytest.mark.parametrize(
    ("content", "message", "time"),
    [
        (side_by_side("t_a,t_b,a,b", "{0},{2},{1},{3}", BAD, BAD[::-1]), "may both be its", "t_b"),
        (side_by_side("Time [s],a,n,b", "{},{},{},{}", BAD, BAD[::-1]), "may both be its", "3"),
    ],
    ids=range(2),
)
def test_rival_times_are_the_users_choice(content, message, time):
    with pytest.raises(InputError, match=message):
        check(content, channel="b")
    assert check(content, channel="b", time=time).histogram == Counter(BAD)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("cycle,q\n10,0\n11,1\n12,0\n20,0\n21,1\n", "'cycle' rises unevenly"),
        ("length,q\n" + "4,0\n6,1\n16,0\n4,1\n" * 3, "'length' may say when"),
        ("when,q\n" + "".join(f"{t} ns,{t % 2}\n" for t in range(12)), "'when' may say when"),
        ("n,q\n" + "".join(f"{500 * t},{t % 2}\n" for t in range(12)), "each row changes a level"),
    ],
    ids=range(4),
)
def test_rows_that_may_be_moments_or_bits(content, message):
    with pytest.raises(InputError, match=message):
        check(content)
    report = check(content, time="none")
    assert report.bits == content.count("\n") - 1 and "passed over the column" in report.notes[0]


def test_a_bad_cell_does_not_turn_times_into_something_else():
    content = table("Sample,q", "{t},{q}").replace("\n96,", "\nn/a,")
    with pytest.raises(InputError, match="line 3 has 'n/a', which is not a time"):
        check(content)


def test_the_option_is_held_to_the_file():
    with pytest.raises(InputError, match="'q' names no one column; give 1 for 'Sample'"):
        check(table("Sample,q", "{t},{q}"), time="q")
    for content in ("0101", vcd({"q": changes(GOOD)})):
        with pytest.raises(InputError, match="--time does not apply"):
            check(content, time="none")


@pytest.mark.parametrize(
    "content",
    [
        table("time [s],q", "1700000000.{t:09},{q}"),
        table("time [ns],q", "1700000000{t:09},{q}"),
        vcd({"q": [(0, 0), *((17 * 10**17 + t, q) for t, q in changes(BAD)[1:])]}),
    ],
    ids=["seconds", "nanoseconds", "vcd"],
)
def test_times_since_1970_keep_their_digits(content):
    report = check(content)
    assert report.histogram == Counter(BAD) and "times count from 1,700,000,000 s" in report.notes
    assert report.first_violations[0].seconds == pytest.approx((changes(BAD)[291][0] + 48) * 1e-9)


def test_a_bus_is_read_in_its_radix():
    content = (
        "Sample in Buffer,TRIGGER,u/tx,u/q[7:0],u/n[3:0]\n"
        "Radix - UNSIGNED,UNSIGNED,HEX,HEX,SIGNED\n"
        "0,1,0,10,-7\n1,0,1,11,2\n2,0,0,a4,4\n"
    )
    assert check(content, channel="tx").histogram == {}
    assert check(content, channel="q").histogram == check("0x1011a4").histogram
    assert check(content, channel="n").histogram == check("0x924").histogram


def test_levels_as_floats_in_one_column():
    report = check("".join(f"{int(bit):.18e}\n" for bit in "0100110"))
    assert (report.bits, report.first_violations) == (7, ((5, 0, None),))
    with pytest.raises(InputError, match="line 5 has '-1"):
        check("0.0\n1.0\n0.0\n1.0\n-1.0\n", format="csv")


def test_spaces_part_columns_only_where_that_is_shown():
    rows = "0 1\n1 1\n0 0\n"
    assert check("clk data\n" + rows, channel="data").bits == check(rows, channel="2").bits == 3
    assert check(rows).bits == 6 and "if they are columns" in check(rows).notes[0]
    assert check("my bits\n0100 1001\n0100 1001\n").bits == 16
    assert check("index cells\n3 4\n2 0\n", format="runs").bits == 14
