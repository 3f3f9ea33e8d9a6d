"""A report as JUnit XML: one test case for each claim."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from dkproof.reports.wording import explanation, printable
from dkproof.spec.claims import Report, Verdict

# An unknown claim is an error, not a skip, so that no CI shows it green.
_TAGS = {Verdict.REFUTED: "failure", Verdict.UNKNOWN: "error"}


def junit_xml(report: Report) -> str:
    verdicts = [claim.verdict for claim in report.claims]
    subject = printable(report.subject)
    root = Element("testsuites")
    suite = SubElement(
        root,
        "testsuite",
        name=subject,
        tests=str(len(verdicts)),
        failures=str(verdicts.count(Verdict.REFUTED)),
        errors=str(verdicts.count(Verdict.UNKNOWN)),
        skipped="0",
        time=f"{sum(claim.seconds for claim in report.claims):.3f}",
    )
    for claim in report.claims:
        time = f"{claim.seconds:.3f}"
        case = SubElement(suite, "testcase", name=claim.id, classname=subject, time=time)
        headline = printable(f"{claim.verdict}: {claim.statement} [{claim.scope}]")
        if tag := _TAGS.get(claim.verdict):
            SubElement(case, tag, type=claim.verdict, message=headline).text = explanation(claim)
        else:
            SubElement(case, "system-out").text = f"{headline}\n{explanation(claim)}".strip()
    indent(root)
    return tostring(root, encoding="unicode", xml_declaration=True) + "\n"
