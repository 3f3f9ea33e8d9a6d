"""`rtl prove` against the second opinion of tests/support, on mutants of sound designs.

Each result is appended to a file of JSON lines, and a run goes on where that file ends. After a
mend, `--again` repeats only the disagreements and the unknowns. `--keep DIR` saves each
disagreement as a case to run by hand.
"""

import argparse
import json
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from measure import target
from second_opinion.opinion import SOUND, UNCLEAR, opinions
from second_opinion.subjects import STRICT, SUBJECTS, mutants, original
from second_opinion.trial import agrees, outcome
from second_opinion.warm import warm_up

FAULTY_MUTANTS = 2000


def try_subject(subject: str, count: int, results: dict, arguments: argparse.Namespace) -> None:
    def is_open(name: str) -> bool:
        if (old := results.get(name)) is None:
            return True
        settled = agrees(old["opinion"], old["outcome"]) and old["outcome"] != "unknown"
        return arguments.again and not settled

    named = {
        f"{subject}-{n}": link for n, link in enumerate(mutants(subject, count, arguments.seed))
    }
    if not (links := {name: link for name, link in named.items() if is_open(name)}):
        return
    base = original(subject)
    first, *found = opinions([base, *links.values()], base, f"{subject} {arguments.seed}")
    verdict = outcome(base, first)
    if first != SOUND or verdict not in ("proved", "proved" if subject in STRICT else "caveat"):
        raise SystemExit(
            f"{subject} itself is {first}, and {verdict}: its mutants would show nothing"
        )
    for (name, link), opinion in zip(links.items(), found, strict=True):
        change = "".join(design.change for design in link)
        spared = opinion == SOUND and int(name.rpartition("-")[2]) % arguments.sound_every
        said = "" if opinion == UNCLEAR or spared else outcome(link, opinion)
        results[name] = {"name": name, "change": change, "opinion": opinion, "outcome": said}
        with arguments.results.open("a") as file:
            print(json.dumps(results[name]), file=file)
        if not agrees(opinion, said):
            print(f"{name}: {said}, but {opinion}\n    {change}", flush=True)
            if arguments.keep:
                (arguments.keep / name).mkdir(parents=True, exist_ok=True)
                for design in link:
                    design.save(arguments.keep / name)


def summarise(results: list[dict]) -> bool:
    groups = {kind: Counter() for kind in ("faulty", SOUND, UNCLEAR)}
    for result in results:
        groups.get(result["opinion"], groups["faulty"])[result["outcome"] or "not tried"] += 1
    for kind, outcomes in groups.items():
        print(
            f"{kind:<8} {outcomes.total():5}  ", ", ".join(f"{n} {o}" for o, n in outcomes.items())
        )
    wrong = sum(not agrees(result["opinion"], result["outcome"]) for result in results)
    print(f"disagreements: {wrong}")
    judged = groups["faulty"].total() - groups["faulty"]["refused"]
    target("faulty mutants that were not refused", judged, "", least=FAULTY_MUTANTS)
    return not wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("subjects", nargs="*", default=list(SUBJECTS), metavar="SUBJECT")
    parser.add_argument("--each", type=int, default=125, help="the mutants of each design")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--sound-every", type=int, default=1, metavar="N", help="prove only every Nth sound mutant"
    )
    parser.add_argument("--again", action="store_true")
    parser.add_argument("--keep", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    lines = arguments.results.read_text().splitlines() if arguments.results.exists() else []
    results = {result["name"]: result for result in map(json.loads, lines)}
    warm_up()
    for subject in arguments.subjects:
        try_subject(subject, arguments.each, results, arguments)
    return not summarise(list(results.values()))


if __name__ == "__main__":
    sys.exit(main())
