"""A certificate that a user stored must open in every later release. Never write this one anew."""

from pathlib import Path

from dkproof import recheck_rtl

GOLDEN = Path(__file__).with_name("golden")


def test_a_certificate_of_version_1_still_proves_its_design():
    report = recheck_rtl(GOLDEN / "mtr_encoder.toml", GOLDEN / "version-1.cert")
    assert report.claims
    assert {claim.verdict.value for claim in report.claims} == {"proved"}
