"""The opinion on a batch of designs, or of pairs: the fault of each, if traffic shows one."""

import re
from random import Random

from second_opinion.bench import History, simulate
from second_opinion.design import Design
from second_opinion.frames import Fault, Frame
from second_opinion.judge import at_rest, judge, output_of
from second_opinion.traffic import Episode, Word, episode

Link = tuple[Design, ...]
"""One design, or an encoder and its decoder."""

SOUND, UNCLEAR = "sound", "unclear"
"""No fault was seen; Icarus refused the design or showed an x. Any other opinion names a fault."""

ROUNDS = (3, 9, 24)
"""The episodes of each round. Most faults show at once, and only the survivors go on."""


def opinions(links: list[Link], original: Link, seed: str, rounds=ROUNDS) -> list[str]:
    found = [SOUND] * len(links)
    for number, count in enumerate(rounds):
        if alive := [place for place, opinion in enumerate(found) if opinion == SOUND]:
            rng = Random(f"{seed} {number}")
            new = _round([links[place] for place in alive], original, rng, count)
            for place, opinion in zip(alive, new, strict=True):
                found[place] = opinion
    return found


def _round(links: list[Link], original: Link, rng: Random, count: int) -> list[str]:
    script = [episode(original[0], rng) for _ in range(count)]
    runs = simulate([link[0] for link in links], [script] * len(links), original[0])
    judged = [_judged(original[0], script, histories) for histories in runs]
    found = [result if isinstance(result, str) else SOUND for result in judged]
    alive = [place for place, opinion in enumerate(found) if opinion == SOUND]
    if len(original) == 1 or not alive:
        return found
    decoder = original[1]
    rows = [episode(decoder, rng).rows for _ in range(count)]
    scripts = [
        list(map(Episode, map(_line, [decoder] * count, judged[place], runs[place]), rows))
        for place in alive
    ]
    returns = simulate([links[place][1] for place in alive], scripts, decoder)
    for place, line, histories in zip(alive, scripts, returns, strict=True):
        result = _judged(decoder, line, histories)
        if isinstance(result, str):
            found[place] = result
            continue
        try:
            for run in zip(judged[place], runs[place], result, histories, strict=True):
                _check_round_trip(original, *run)
        except Fault as fault:
            found[place] = str(fault)
    return found


def _judged(design: Design, script, histories: list[History] | None) -> str | list[list[Frame]]:
    try:
        return UNCLEAR if histories is None else judge(design, script, histories)
    except Fault as fault:
        return str(fault)


def _line(decoder: Design, frames: list[Frame], history: History) -> list[Word]:
    """What the encoder sent, as the decoder's words. A frame that did not end is left out."""
    words = []
    for frame in frames:
        if frame.end is not None or not decoder.framed:
            texts = re.findall("." * decoder.width, output_of(frame, history))
            last = len(texts) - 1 if decoder.framed else None
            words += [Word(text, place == last) for place, text in enumerate(texts)]
    return words


def _check_round_trip(
    link: Link, sent: list[Frame], line: History, received: list[Frame], history: History
) -> None:
    for before, after in zip(sent, received, strict=False):
        data, back = "".join(before.words), output_of(after, history)
        if link[0].framed:
            settled = before.end is not None and (after.end is not None or not after.words)
            if not settled and not after.words:
                return
        else:
            drained = len(after.taken) == len(after.words) and at_rest(link[1], history)
            settled = drained and len(before.taken) == len(before.words) and at_rest(link[0], line)
        if not (back == data if settled else data.startswith(back)):
            raise Fault(f"{data} comes back as {back or 'nothing'}")
