"""The loop and the search for the cell time, on edges whose true runs are known."""

from collections import Counter

import numpy as np
import pytest
from capture_files import bits_of, check, edge_times, nrzi, random_runs, sigrok, toggling, vcd

from dkproof import Constraint, InputError


def dump(runs, **timing):
    return vcd({"q": nrzi(edge_times(runs, 100_000, **timing))}, "1 ps")


@pytest.mark.parametrize("cell", ["auto", "100ns"])
@pytest.mark.parametrize(("d", "k"), [(0, 4), (1, 3), (1, 7), (2, 7), (2, 10)])
def test_planted_violations_are_found_under_drift_and_jitter(d, k, cell):
    runs = random_runs(d, k, 4000, seed=k)
    # One cell past each bound, alone and in a burst long enough to pull a loop along.
    planted = dict.fromkeys([*range(3, 4000, 397), *range(2000, 2100)], k + 1)
    planted |= {index: d - 1 for index in [*range(200, 4000, 401), *range(3100, 3200)] if d}
    runs = [planted.get(index, run) for index, run in enumerate(runs)]
    timing = {"drift": 0.1, "jitter": 0.04, "seed": d}
    report = check(dump(runs, **timing), f"{d},{k}", cell=cell, show=999)
    expected = [(*run, None) for run in Constraint(d, k).bad_runs(bits_of(runs))]
    assert list(report.first_violations) == expected
    assert len(expected) == len(planted) and report.histogram == Counter(runs)
    assert report.cell_seconds == pytest.approx(1e-7, rel=0.03)
    edges = edge_times(runs, 1e-7, **timing)
    for index, violation in zip(sorted(planted), report.first_violations, strict=True):
        assert edges[index] < violation.seconds <= edges[index + 1] + 1e-12


def test_the_cell_is_never_chosen_to_suit_the_constraint():
    """MFM at half its cell meets (2,7)."""
    capture = dump(random_runs(1, 3, 500))
    assert not check(capture, "2,7")
    assert check(capture, "2,7", cell="50ns")


@pytest.mark.parametrize(("d", "k"), [(0, 1), (1, 3), (2, 7), (3, 7)])
def test_a_track_that_is_nearly_all_one_interval(d, k):
    data = random_runs(d, k, 200)
    runs = [run for start in range(0, 200, 25) for run in [d] * 400 + data[start : start + 25]]
    assert check(dump(runs, drift=0.03, jitter=0.03), f"{d},{k}").histogram == Counter(runs)


@pytest.mark.parametrize("samples", [3.1, 4.17, 6.5])
def test_the_sampling_period_is_not_taken_for_the_cell(samples):
    runs = random_runs(0, 6, 1500)
    assert check(sigrok(toggling(edge_times(runs, samples))), "0,6").histogram == Counter(runs)


@pytest.mark.parametrize(("d", "k"), [(0, 4), (1, 2), (2, 7), (9, 12)])
def test_a_simulation_with_one_tick_to_the_cell(d, k):
    runs = random_runs(d, k, 300)
    assert check(vcd({"q": nrzi(edge_times(runs, 1))}), f"{d},{k}").histogram == Counter(runs)


def test_the_loop_locks_again_after_noise():
    runs = random_runs(1, 3, 6000)
    times = edge_times(runs, 1000, jitter=0.03)
    noise = np.cumsum(100 + np.random.default_rng(0).exponential(1500, 1500))
    edges = [*times[:3000], *(times[2999] + noise), *(times[3000:] + noise[-1])]
    report = check(vcd({"q": nrzi(edges)}), show=9999)
    last = report.first_violations[-1].seconds * 1e9
    assert report.violations > 300 and last < times[3000] + noise[-1] + 1


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        ([1] * 300, "ambiguous, .* 200 ns, 100 ns, 66.67 ns"),
        ([1, 3] * 500 + [2] * 5, "ambiguous: 200 ns fits all but 5 intervals, and 100 ns"),
        (np.random.default_rng(0).uniform(0, 9, 2000), "no cell time fits"),
    ],
)
def test_an_unclear_cell_is_refused_with_its_candidates(runs, message):
    with pytest.raises(InputError, match=message):
        check(dump(runs), edge="both")


def test_two_edges_in_one_cell_break_any_constraint():
    report = check(vcd({"q": nrzi([100, 200, 210, 400, 500])}), "0,inf", cell="100ns")
    [violation] = report.first_violations
    assert (violation.kind, violation.position, report.bits) == ("two-edges", 1, 5)


def test_an_interval_that_could_be_rounded_either_way_is_noted():
    assert not check(dump([1, 2, 3] * 20), cell="100ns").notes
    [note] = check(dump([1, 2, 3] * 20 + [3.45]), cell="100ns").notes
    assert note.startswith("1 of 61 intervals lay nearly halfway")
    assert "may be wrong" in check(dump([1, 2, 3] * 20), cell="200ns").notes[0]


def test_peak_shift_does_not_hide_the_cell():
    """Each edge moves towards the longer of the intervals beside it."""
    runs = np.array([*[1] * 2000, *[1, 3, 1, 2, 1, 3] * 50, *random_runs(1, 3, 300), *[1] * 500])
    shifted = runs + np.diff(0.07 * np.diff(runs, prepend=1, append=1).clip(-2, 2)) * -1
    assert check(dump(shifted), edge="both").histogram == Counter(runs.tolist())


def test_a_late_rising_edge_does_not_make_the_sample_period_the_cell():
    runs = random_runs(0, 1, 900)
    times = edge_times(runs, 6.67) + 1.6 * (np.arange(901) % 2)
    assert check(sigrok(toggling(times)), "0,1").histogram == Counter(runs)


def test_two_loose_fits_are_refused():
    """Three cells fit the rarer intervals as well as four do, and their errors do not cancel."""
    rng = np.random.default_rng(0)
    lengths = rng.choice([4, 2.84, 5.17, 6.1], 4000, p=[0.9, 0.06, 0.025, 0.015])
    lengths += rng.uniform(-0.13, 0.13, 4000) * (lengths != 4)
    # Splices, which no cell fits.
    lengths[::200] = 3.4
    with pytest.raises(InputError, match="ns and 100 ns fit about as well"):
        check(dump(lengths - 1), "2,7", edge="both")
