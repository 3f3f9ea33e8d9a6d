"""A report as JUnit XML: one test case for each claim."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from dkproof.reports.wording import (
    STRICT_FAILURE,
    caveat_lines,
    caveat_text,
    explanation,
    printable,
)
from dkproof.spec.claims import Report, Verdict

# An unknown claim is an error, not a skip, so that no CI shows it green.
_TAGS = {Verdict.REFUTED: "failure", Verdict.UNKNOWN: "error"}


def junit_xml(report: Report) -> str:
    verdicts = [claim.verdict for claim in report.claims]
    if report.strict:
        verdicts.append(Verdict.UNKNOWN if report.fails_strict else Verdict.PROVED)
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
    caveats = "\n".join(caveat_lines(report))
    if entries := list(_properties(report)):
        properties = SubElement(suite, "properties")
        for name, value in entries:
            SubElement(properties, "property", name=printable(name), value=printable(value))
    for claim in report.claims:
        time = f"{claim.seconds:.3f}"
        case = SubElement(suite, "testcase", name=claim.id, classname=subject, time=time)
        headline = printable(f"{claim.verdict}: {claim.statement} [{claim.scope}]")
        if tag := _TAGS.get(claim.verdict):
            SubElement(case, tag, type=claim.verdict, message=headline).text = explanation(claim)
        else:
            # Many CI pages show only a test case's own output.
            parts = (headline, explanation(claim), caveats)
            SubElement(case, "system-out").text = "\n".join(filter(None, parts))
    if report.strict:
        case = SubElement(suite, "testcase", name="caveats", classname=subject, time="0.000")
        if report.fails_strict:
            SubElement(case, "error", type="caveat", message=STRICT_FAILURE).text = caveats
    if caveats:
        SubElement(suite, "system-out").text = caveats
    indent(root)
    return tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _properties(report: Report) -> Iterator[tuple[str, str]]:
    yield from ((f"caveat.{caveat.id}", caveat_text(caveat)) for caveat in report.caveats or ())
    yield from ((f"not_asked.{item.key}", item.text) for item in report.not_asked or ())
    origin = report.provenance
    yield from ((name, value) for name, value in origin.items() if isinstance(value, str))
    for name, value in origin.get("parameters", {}).items():
        yield f"parameter.{name}", str(value)
    for file in origin.get("sources", ()):
        yield f"sha256.{file['path']}", file["sha256"] or ""
