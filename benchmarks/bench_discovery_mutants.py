"""Faulty mutants with no manifest: none may exit 0 without a caveat that names what is odd.

The mutants are those of tests/support/second_opinion. One is faulty if Icarus shows a fault under
its original's manifest. `rtl prove` gets only the source and its parameters. A proof is `silent`
unless it has a caveat that the original's proof lacks. Each result is appended to a file of JSON
lines, and a run goes on where that file ends.
"""

import argparse
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from measure import target
from second_opinion.opinion import SOUND, UNCLEAR, opinions
from second_opinion.subjects import STRICT, mutants, original
from second_opinion.warm import warm_up

import dkproof

FAULTY_MUTANTS, SECONDS = 500, 200
SUBJECTS = [name for name in STRICT if not name.startswith(("pair", "no-code"))]


def proof(design) -> tuple[str, set[str]]:
    """The verdict, and the sentences of the caveats."""
    keys = ("top", "parameters", "defines")
    settings = {key: value for key, value in design.manifest.items() if key in keys}
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "design.sv")).write_text(design.text)
        try:
            report = dkproof.prove_rtl(path, settings=settings, timeout=SECONDS)
        except dkproof.InputError:
            return "refused", set()
    return report.verdict.value, {text for c in report.caveats for text in c.text.split(". ")}


def try_subject(subject: str, count: int, results: dict, path: Path) -> None:
    links = {f"{subject}-{n}": link for n, link in enumerate(mutants(subject, count))}
    if not (links := {name: link for name, link in links.items() if name not in results}):
        return
    base = original(subject)
    verdict, usual = proof(base[0])
    print(f"{subject} itself: {verdict}", flush=True)
    found = opinions([*links.values()], base, subject, rounds=(3, 9))
    for (name, (design,)), opinion in zip(links.items(), found, strict=True):
        verdict, caveats = ("not faulty", set()) if opinion in (SOUND, UNCLEAR) else proof(design)
        new = sorted(caveats - usual) if verdict == "proved" else []
        outcome = verdict if verdict != "proved" else "caveat" if new else "silent"
        results[name] = {"name": name, "change": design.change, "outcome": outcome, "new": new}
        with path.open("a") as file:
            print(json.dumps(results[name]), file=file)
        if outcome == "silent":
            print(f"{name} is proved, but {opinion}\n    {design.change}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("subjects", nargs="*", default=SUBJECTS, metavar="SUBJECT")
    parser.add_argument("--each", type=int, default=40, help="the mutants of each design")
    arguments = parser.parse_args()
    lines = arguments.results.read_text().splitlines() if arguments.results.exists() else []
    results = {result["name"]: result for result in map(json.loads, lines)}
    warm_up()
    for subject in arguments.subjects:
        try_subject(subject, arguments.each, results, arguments.results)
    outcomes = Counter(result["outcome"] for result in results.values())
    print(", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()))
    faulty = outcomes.total() - outcomes["not faulty"] - outcomes["refused"]
    target("faulty mutants that were not refused", faulty, "", least=FAULTY_MUTANTS)
    return int(not target("proved with no new caveat", outcomes["silent"], "", most=0))


if __name__ == "__main__":
    sys.exit(main())
