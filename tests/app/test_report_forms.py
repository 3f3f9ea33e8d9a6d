"""Caveats, the short form, live lines and long counterexamples, in each form of a report."""

import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import click
import pytest
from click.testing import CliRunner

from dkproof import Claim, Counterexample, Report, Verdict
from dkproof.commands.options import reporting, strict_option
from dkproof.reports.junit import junit_xml
from dkproof.reports.page import html_page
from dkproof.reports.terminal import live_claims, print_report
from dkproof.reports.wording import counterexample_lines, fact_lines
from dkproof.spec.claims import Caveat


def claim(verdict, section="", **more):
    name = f"{verdict}-one"
    return Claim(name, f"It is {verdict}.", Verdict(verdict), "all", "z3", section=section, **more)


CAVEATED = Report("x", (claim("proved"),), caveats=(Caveat("tied-input", "<en> was held at 1."),))


@pytest.mark.parametrize("verdict", Verdict)
def test_a_report_is_true_only_if_it_would_exit_0(verdict):
    holds = verdict not in ("refuted", "unknown")
    assert bool(claim(verdict)) == bool(Report("x", (claim("proved"), claim(verdict)))) == holds


def test_caveats_stand_in_every_form(capsys):
    print_report(CAVEATED)
    assert capsys.readouterr().out.endswith("1 proved\n  caveat tied-input: <en> was held at 1.\n")
    suite = ElementTree.fromstring(junit_xml(CAVEATED)).find("testsuite")
    assert suite.find("properties/property").get("value") == "<en> was held at 1."
    assert (suite.get("tests"), suite.get("errors")) == ("1", "0")
    assert "<code>tied-input</code>: &lt;en&gt; was held" in html_page(CAVEATED)


@pytest.mark.parametrize(
    ("report", "plain", "strict"),
    [
        (CAVEATED, 0, 3),
        (replace(CAVEATED, caveats=()), 0, 0),
        (replace(CAVEATED, claims=(claim("refuted"),)), 1, 1),
    ],
)
def test_strict_turns_a_caveat_into_exit_3(report, plain, strict, tmp_path):
    command = click.command()(reporting(strict_option(lambda: report)))

    def run(*options):
        return CliRunner().invoke(command, options, standalone_mode=False)

    result = run("--strict", "--json", "--junit", str(tmp_path / "r.xml"))
    assert (run().return_value, result.return_value) == (plain, strict)
    assert json.loads(result.stdout)["verdict"] == report.verdict
    error = ElementTree.parse(tmp_path / "r.xml").find(".//testcase[@name='caveats']/error")
    assert (error is not None) == bool(report.caveats)
    assert bool(replace(report, strict=True)) == (strict == 0)


def test_the_short_form_has_each_section_and_what_did_not_hold(capsys):
    claims = claim("proved", "A"), claim("erratum", "A"), claim("unknown", "B", note="Too slow.")
    print_report(Report("x", claims), brief=True)
    text = capsys.readouterr().out
    assert text.startswith("  proved   A  [1 proved, 1 erratum]\n  unknown  B  [1 unknown]\n")
    assert "It is unknown." in text
    assert "Too slow." in text
    assert "It is proved." not in text
    assert text.endswith("unknown: 1 proved, 1 unknown, 1 erratum\n")


def test_live_lines_appear_only_on_a_terminal(monkeypatch):
    def shown(terminal):
        stream = io.StringIO()
        stream.isatty = lambda: terminal
        monkeypatch.setattr("sys.stderr", stream)
        with live_claims(["runs", "match"]) as show:
            show("runs", Verdict.PROVED)
        return stream.getvalue()

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    assert shown(False) == ""
    assert all(word in shown(True) for word in ("proved", "runs", "match"))


def test_both_ends_of_a_long_bad_run_are_shown():
    line = "1" * 300 + "0" * 201 + "1" * 9
    data, channel, marks = counterexample_lines(Counterexample(line, line, mark=(300, 501)))
    marked = channel[marks.index("^") : marks.rindex("^") + 1]
    assert set(marked) == {"0", "…"}
    assert f"1{marked}1" in channel
    assert "01" in data
    assert marks.endswith("^ bit 300")


def test_with_no_mark_the_first_difference_is_shown():
    example = Counterexample("0" * 900, "0" * 500 + "1" + "0" * 399, "0" * 900)
    assert "010" in counterexample_lines(example)[-1]


def test_a_page_has_the_whole_counterexample():
    example = Counterexample("1" * 500, "0" * 400 + "11" + "0" * 400, mark=(400, 402))
    page = html_page(Report("x", (claim("refuted", counterexample=example),)))
    assert f"{'0' * 400}<mark>11</mark>{'0' * 400}" in page


def test_an_efficiency_below_100_is_not_rounded_up():
    report = Report("x", (claim("proved"),), {"efficiency": 100 - 1e-9})
    assert fact_lines(report) == ["efficiency: just under 100"]


def test_a_manifest_stands_under_its_name():
    report = Report("x", (claim("proved"),), {"manifest": 'top = "x"\n\n[in]\n'})
    assert fact_lines(report) == ['manifest:\n  top = "x"\n\n  [in]']
    assert '<pre class="lines">manifest:' in html_page(report)
    assert fact_lines(replace(report, facts={"notes": ["A.", "B."]})) == ["notes:\n  A.\n  B."]
