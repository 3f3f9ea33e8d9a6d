"""What `rtl prove` says of a mutant, and whether that agrees with the second opinion."""

import subprocess
import tempfile
from pathlib import Path

import dkproof
from second_opinion.opinion import SOUND, Link

_SECONDS = 200


class _Refuted(Exception):
    """Ends a run at its first refuted claim."""


def outcome(link: Link, opinion: str) -> str:
    """One of proved, caveat, unknown, refused, refuted, and `not replayed`.

    A mutant that is known to be faulty needs no counterexample. One that seemed sound does.
    """

    def stop_early(claim: str, verdict) -> None:
        # A pair's decoder is tried again, and more leniently, once the round trip is proved.
        if verdict == "refuted" and not claim.startswith("decoder."):
            raise _Refuted

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        options = {"traces": folder / "traces"} if opinion == SOUND else {"progress": stop_early}
        manifests = [design.save(folder) for design in link]
        try:
            report = dkproof.prove_rtl(*manifests, strict=True, timeout=_SECONDS, **options)
        except _Refuted:
            return "refuted"
        except dkproof.InputError:
            return "refused"
        if report.verdict == "proved":
            return "proved" if report else "caveat"
        examples = [claim.counterexample for claim in report.claims if claim.counterexample]
        if opinion == SOUND and not all(map(_replays, examples)):
            return "not replayed"
        return report.verdict.value


def _replays(example) -> bool:
    if example.replay is None:
        return False
    run = subprocess.run(example.replay, shell=True, capture_output=True, text=True, timeout=120)
    return run.returncode != 0 and "FAIL" in run.stdout


def agrees(opinion: str, outcome: str) -> bool:
    """A caveat does not excuse a proof: the fault was seen under the manifest's own traffic."""
    return outcome != "not replayed" if opinion == SOUND else outcome not in ("proved", "caveat")
