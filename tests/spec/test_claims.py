import pytest

from dkproof import Claim, Report, Verdict


@pytest.mark.parametrize(
    ("verdicts", "overall", "exit_code"),
    [
        ("proved erratum", "proved", 0),
        ("proved checked", "checked", 0),
        ("checked unknown", "unknown", 3),
        ("unknown refuted proved", "refuted", 1),
        ("erratum", "erratum", 0),
    ],
)
def test_the_weakest_verdict_wins(verdicts, overall, exit_code):
    report = Report("x", tuple(Claim(v, "", Verdict(v), "", "") for v in verdicts.split()))
    assert (report.verdict, report.exit_code) == (overall, exit_code)


def test_a_report_needs_a_claim():
    with pytest.raises(ValueError, match="no claims"):
        Report("x", ())
