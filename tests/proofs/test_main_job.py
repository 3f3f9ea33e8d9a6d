import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

EXPECTED = Path(__file__).with_name("main_job_claims.txt")


@pytest.fixture(scope="module")
def main_job(dkproof, tmp_path_factory):
    junit = tmp_path_factory.mktemp("main") / "junit.xml"
    result = dkproof("prove", "--json", "--junit", junit)
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(result.stdout), ElementTree.parse(junit)


def test_the_main_job_gives_every_committed_claim_its_verdict(main_job):
    report, junit = main_job
    found = [f"{claim['verdict']} {claim['id']}" for claim in report["claims"]]
    assert found == EXPECTED.read_text().splitlines()
    assert report["verdict"] == "checked"
    assert len(junit.findall(".//testcase")) == len(found)
    assert all(claim["scope"] and claim["statement"] for claim in report["claims"])
    assert all("Witness" in c["note"] for c in report["claims"] if c["verdict"] == "erratum")

    places = {claim.get("place") for claim in report["claims"]}
    numbered = [*(f"Proposition {n}" for n in (1, 2, 3)), *(f"Theorem {n}" for n in (1, 2, 3, 4))]
    assert places >= {*numbered, "Lemma 1", "Appendix", "Table IV"}

    cells = next(claim for claim in report["claims"] if claim["id"] == "table-iv")["cells"]
    worst = next(c for c in cells if (c["d"], c["k"], c["column"]) == (4, 8, "flipping"))
    assert (worst["printed"], worst["recomputed"], worst["verdict"]) == (
        "99.16",
        "99.1363",
        "erratum",
    )
    assert len(cells) == 35


def test_listing_names_the_same_claims(dkproof):
    listed = json.loads(dkproof("prove", "--list", "--json").stdout)["claims"]
    assert [claim["id"] for claim in listed] == EXPECTED.read_text().split()[1::2]
