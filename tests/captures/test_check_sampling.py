"""Few samples a cell, and lines that switch their bit rate."""

import random
import re
from collections import Counter
from itertools import groupby

import numpy as np
import pytest
from capture_files import check, edge_times, nrzi, random_runs, saleae, sigrok, toggling, vcd


def sampled(runs, samples):
    return edge_times(runs, samples, start=5.13)


@pytest.mark.parametrize("cell", ["auto", "given"])
@pytest.mark.parametrize("samples", [1.9, 1.99, 2.01, 2.083, 2.4, 2.67, 3.33])
@pytest.mark.parametrize(("d", "k"), [(0, 4), (1, 3), (2, 7)])
def test_one_planted_run_is_all_that_is_found(d, k, samples, cell):
    runs = [*random_runs(d, k, 700), k + 2, *random_runs(d, k, 700, seed=1)]
    given = 1e-8 * round(samples, 1) if cell == "given" else None
    report = check(sigrok(toggling(sampled(runs, samples))), f"{d},{k}", cell=given, edge="both")
    assert report.violations == 1 and report.cell_seconds == pytest.approx(samples * 1e-8, rel=0.03)
    assert any("samples a cell are too few" in note for note in report.notes) == (samples < 2.5)
    assert samples < 2.05 or report.histogram == Counter(runs)


def test_an_interval_that_fits_two_runs_is_counted_and_a_clear_one_is_refuted():
    intervals = [2 * (run + 1) for run in random_runs(0, 4, 300)]

    def with_one_of(samples):
        return check(sigrok(toggling(np.cumsum([*intervals, samples, 2]))), "can")

    assert with_one_of(11) and "1 of them could be bad runs" in with_one_of(11).notes[0]
    assert with_one_of(12).violations == 1


def test_the_sample_period_is_found_in_an_export():
    runs = random_runs(0, 6, 900)
    report = check(saleae(np.rint(sampled(runs, 2.083)) / 25e6), "usb")
    assert report.histogram == Counter(runs)


def test_a_simulators_times_are_exact():
    times = np.cumsum([2, 4, 6, 8, 10, 11, 2, 5, 3] * 9)
    assert check(vcd({"q": nrzi(times)}), "can", cell="2ns").violations == 9


@pytest.mark.parametrize(("d", "k"), [(0, 4), (1, 3), (1, 7), (2, 10)])
def test_one_sample_a_cell_is_read_as_that_with_a_note(d, k):
    runs = random_runs(d, k, 900)
    report = check(sigrok(toggling(edge_times(runs, 1))), f"{d},{k}")
    assert report.histogram == Counter(runs) and "only 1 sample" in report.notes[0]


def stuffed(bits):
    line = ""
    for bit in bits:
        line += bit
        line += "10"[int(bit)] * line.endswith(bit * 5)
    return line


def can_frame(rng, ratio, switch=True, fault=""):
    """Each level with its time in nominal cells, from SOF to the end of the pause."""

    def some(count):
        return "".join(rng.choices("01", k=count))

    name = some(11) + rng.choice(["00", "11" + some(18) + "0"])
    head = stuffed("0" + name + "10")
    data = stuffed("0" + name + "10" + "01"[switch] + some(60))[len(head) + 1 :] + fault + "01010"
    fast = 1 / ratio if switch else 1
    return [
        *((bit, 1) for bit in head),
        ("01"[switch], 0.75 + fast / 4),
        *((bit, fast) for bit in data),
        *(("1", 0.25 + 0.75 * fast), ("0", 1), ("1", 11.4)),
    ]


def bus(cells):
    lengths = [sum(time for _, time in run) for _, run in groupby(cells, lambda cell: cell[0])]
    return vcd({"rx": nrzi(2000 * np.cumsum([3, *lengths[:-1]]))})


@pytest.mark.parametrize("cell", [None, "2us"])
@pytest.mark.parametrize("ratio", [2, 2.5, 4, 10])
def test_can_fd_is_judged_at_both_of_its_rates(ratio, cell):
    rng = random.Random(0)
    frames = [each for n in range(12) for each in can_frame(rng, ratio, switch=n % 3 != 1)]
    report = check(bus(frames), "can", idle=10, cell=cell)
    assert report and report.cell_seconds == pytest.approx(2e-6, rel=0.02)
    assert re.match("CAN FD frames switch their bit rate, from a cell of 2 us", report.notes[0])
    faulty = check(bus([*frames, *can_frame(rng, ratio, fault="0101111110")]), "can", idle=10)
    assert [each.length for each in faulty.first_violations] == [5]


def test_a_fault_in_the_slow_part_of_can_fd_is_found():
    rng = random.Random(1)
    broken = [(bit, 1) for bit in "0100000010101" + "1" * 12]
    frames = [each for _ in range(9) for each in can_frame(rng, 4)]
    assert check(bus([*frames, *broken, *frames]), "can", idle=10).violations == 1


def test_any_other_switch_of_rate_gets_a_note():
    slow, fast = random_runs(0, 6, 40), random_runs(0, 6, 400)
    report = check(vcd({"q": nrzi(edge_times([*fast, *(4 * r + 3 for r in slow)], 100))}), "0,6")
    assert not report and "fit a cell of 400 ns; if the line switches" in report.notes[0]
    assert not check(vcd({"q": nrzi(edge_times([*fast, 7, *fast, 11], 100))}), "0,6").notes
