"""Whether a history is that of a sound design. Each check raises `Fault` if it is not."""

import re
from dataclasses import dataclass
from itertools import pairwise

from dkproof.runtime.errors import Rejected
from second_opinion.bench import History
from second_opinion.design import Design
from second_opinion.frames import Fault, Frame, frames_of, is_pulse
from second_opinion.traffic import Episode

_SYMBOL = "<[^>]*>"


def judge(design: Design, script: list[Episode], histories: list[History]) -> list[list[Frame]]:
    """The frames of each episode, if no fault is found."""
    runs = [(episode.words, history) for episode, history in zip(script, histories, strict=True)]
    pulse = any(is_pulse(design, *run) for run in runs if run[0])
    episodes = []
    for words, history in runs:
        episodes.append(frames_of(design, words, history, pulse))
        Run(design, history, episodes[-1]).check()
    if design.manifest.get("decodable"):
        _check_collisions(design, episodes, histories)
    return episodes


def output_of(frame: Frame, history: History) -> str:
    return "".join(history[now].word for now in frame.sent)


def waited(history: History, since: int) -> int:
    """The cycles after `since` in which nothing stalled the design."""
    return sum(not cycle.stalled for cycle in history[since + 1 :])


def at_rest(design: Design, history: History) -> bool:
    """Whether the run ends with so long a silence that all has come out which ever will."""
    moves = [now for now, cycle in enumerate(history) if cycle.taken or cycle.valid]
    return waited(history, max(moves, default=0)) >= design.hang


@dataclass
class Answer:
    """What software makes of a frame's words."""

    steps: list[str]
    """The output that each legal word settles. The end of the frame counts as one more word."""
    illegal: int | None = None
    """The place of the first illegal word."""

    def after(self, words: int | None = None) -> str:
        return "".join(self.steps[:words])


def answer_to(design: Design, frame: Frame) -> Answer:
    code, fill = design.code, design.manifest.get("fill", [])
    if design.decodes and "control" not in design.sink:
        code = code.with_symbols(fill)
    stream, steps = code.decoding() if design.decodes else code.encoding(), []
    try:
        for word in frame.words:
            steps.append(stream.feed(word))
        if frame.whole:
            steps.append(stream.finish())
    except Rejected:
        return Answer(_without(fill, steps), min(len(steps), len(frame.words) - 1))
    return Answer(_without(fill, steps))


def _without(symbols: list[str], texts: list[str]) -> list[str]:
    for name in symbols:
        texts = [text.replace(f"<{name}>", "") for text in texts]
    return texts


@dataclass
class Run:
    design: Design
    history: History
    frames: list[Frame]

    def check(self) -> None:
        design = self.design
        self.answers = [answer_to(design, f) if design.code else Answer([]) for f in self.frames]
        start = 0
        for frame, answer in zip(self.frames, self.answers, strict=True):
            illegal = self._illegal_from(frame, answer)
            stop = len(self.history) if frame.end is None else frame.end + 1
            self._check_errors(frame, start, stop)
            if illegal is not None:
                self._check_rejection(frame, answer, illegal)
                self._check_handshake(start, max(illegal, self._legal_until(frame, answer)))
                # Only here does the manual promise that a decoder goes on after an illegal frame.
                if not ("valid" in design.source and design.source.get("repeat")):
                    return
            else:
                self._check_output(frame, answer)
                self._check_handshake(start, stop)
            if frame.end is None:
                self._check_progress(frame, answer, start, legal=illegal is None)
            if frame.end is None or not design.source.get("repeat"):
                return
            start = stop

    def _illegal_from(self, frame: Frame, answer: Answer) -> int | None:
        offered = answer.illegal is not None and answer.illegal < len(frame.offered)
        return frame.offered[answer.illegal] if offered else None

    def _legal_until(self, frame: Frame, answer: Answer) -> int:
        """The cycle by which the words before the illegal one have left, or the flag is up."""
        owed, stop = len(answer.after(answer.illegal)), 0
        for now in frame.sent:
            owed -= len(self.history[now].word)
            if owed < 0 or any(cycle.error for cycle in self.history[frame.offered[0] : now + 1]):
                break
            stop = now + 1
        return stop

    def _check_output(self, frame: Frame, answer: Answer) -> None:
        design, sent = self.design, output_of(frame, self.history)
        if design.code is None:
            if not design.decodes and (violation := design.constraint.violation(sent)):
                raise Fault(f"{violation.text}, in {sent}")
        elif "frame" in design.manifest:
            if frame.end is not None and not re.fullmatch(self._grammar(frame), self._read(frame)):
                raise Fault(f"{sent} is no frame that holds {''.join(frame.words)}")
        elif "fill" in design.manifest and not design.decodes:
            data = _without(design.manifest["fill"], [self._read(frame)])[0]
            self._compare(frame, data, "".join(frame.words))
        else:
            self._compare(frame, sent, answer.after())
            for now in frame.idle:
                so_far = "".join(self.history[at].word for at in frame.sent if at < now)
                if len(so_far) < len(answer.after(sum(at < now for at in frame.taken))):
                    raise Fault(f"the idle flag is high in cycle {now}, while bits are owed")

    def _compare(self, frame: Frame, sent: str, right: str) -> None:
        # Where the source stops short, a design may know a little more than the software has said.
        ahead = not frame.whole and frame.words and self.design.decodes and sent.startswith(right)
        ahead = ahead and len(sent) < len(right) + len(frame.words[-1])
        if not (sent == right if frame.end is not None else right.startswith(sent) or ahead):
            raise Fault(f"it sent {sent or 'nothing'} for {right or 'nothing'}")

    def _read(self, frame: Frame) -> str:
        """The line of an encoder that has a choice of lines, as software decodes it."""
        line, stream = output_of(frame, self.history), self.design.code.decoding()
        try:
            return stream.feed(line) + ("" if frame.end is None else stream.finish())
        except Rejected:
            raise Fault(f"the line {line} is illegal") from None

    def _grammar(self, frame: Frame) -> str:
        items = re.findall(r"([^\s+*]+)([+*]?)", self.design.manifest["frame"])
        data = "".join(frame.words)
        return "".join(f"(?:{re.escape(item.replace('DATA', data))}){rep}" for item, rep in items)

    def _check_handshake(self, start: int, stop: int) -> None:
        tied = self._tied()
        for now, (before, after) in enumerate(pairwise(self.history[start:stop]), start + 1):
            if before.valid and not before.sent:
                kept = after.valid and after.word == before.word
                if not kept or (tied and after.error != before.error):
                    raise Fault(f"the word on offer changes in cycle {now}, before it is taken")

    def _tied(self) -> bool:
        """Whether the sink sees the error flag only with a word that it takes."""
        sink = self.design.sink
        names = re.findall(r"\w+", sink.get("error", ""))
        return bool(sink.get("error_with_word") or sink.get("valid") in names)

    def _flags(self, start: int, stop: int | None) -> list[int]:
        tied = self._tied()
        cycles = enumerate(self.history[start:stop], start)
        return [now for now, cycle in cycles if cycle.error and (cycle.sent or not tied)]

    def _check_errors(self, frame: Frame, start: int, stop: int) -> None:
        """A flag that is not tied to a word may be for any frame that is inside the design."""
        first = next(place for place, other in enumerate(self.frames) if other is frame)
        inside = list(zip(self.frames, self.answers, strict=True))[first:]
        causes = [self._illegal_from(*pair) for pair in (inside[:1] if self._tied() else inside)]
        excused = min((cause for cause in causes if cause is not None), default=stop)
        if flags := self._flags(start, min(stop, excused)):
            raise Fault(f"out.error is high in cycle {flags[0]}, and the input is legal")

    def _check_rejection(self, frame: Frame, answer: Answer, illegal: int) -> None:
        design, history = self.design, self.history
        stop = frame.end + 1 if frame.end is not None and design.source.get("repeat") else None
        flags = self._flags(illegal, stop)
        warned = min(flags, default=len(history))
        trusted = "".join(history[now].word for now in frame.sent if now < warned)
        right = answer.after(answer.illegal)
        if not (right.startswith(trusted) or trusted.startswith(right)):
            raise Fault(f"it sent {trusted} for the legal words {right}, with out.error low")
        if design.sink.get("error_with_word"):
            marks = [history[now].error for now in frame.sent[: answer.illegal + 1]]
            if marks != ([False] * answer.illegal + [True])[: len(marks)]:
                raise Fault("out.error is not with the illegal word")
        if flags:
            return
        if stop is not None:
            raise Fault(f"the illegal frame that ends in cycle {frame.end} is not flagged")
        fed = sum(cycle.offered and not cycle.stalled for cycle in history[illegal + 1 :])
        if not design.framed and fed >= design.hang:
            raise Fault(f"the illegal word of cycle {illegal} is never flagged")

    def _check_progress(self, frame: Frame, answer: Answer, start: int, legal: bool) -> None:
        """`frame` is the first that did not end."""
        design, history = self.design, self.history
        if frame.closed:
            busy = frame.sent if "fill" not in design.manifest else []
            if waited(history, max(start, frame.taken[-1], *busy)) >= design.hang:
                raise Fault("the frame never ends")
        stalls = [now for now, cycle in enumerate(history) if cycle.stalled and design.withdraws]
        for since in frame.offered[len(frame.taken) :]:
            if waited(history, max(start, since, *stalls)) >= design.hang:
                raise Fault(f"the word that is offered in cycle {since} is never taken")
        if not legal or "frame" in design.manifest:
            return
        ripe = sum(waited(history, now) >= design.hang for now in frame.taken[:60])
        if design.code is None:
            if not design.decodes and ripe > design.hang and not frame.sent:
                raise Fault("it takes words and sends nothing")
        elif "fill" in design.manifest and not design.decodes:
            data = _without(design.manifest["fill"], [self._read(frame)])[0]
            if len(data) < len("".join(frame.words[:ripe])) and "valid" in design.source:
                raise Fault("it sends fill while data is owed")
        elif waited(history, max([start, *frame.sent])) >= design.hang:
            owed = answer.after(ripe)[len(output_of(frame, history)) :]
            word = design.shape.outputs.get(design.sink["data"], 1)
            if len(re.sub(_SYMBOL, "0" * word, owed)) >= (1 if "count" in design.sink else word):
                raise Fault(f"{owed[:40]} is owed, and is never sent")


def _check_collisions(
    design: Design, episodes: list[list[Frame]], histories: list[History]
) -> None:
    """No two inputs may give one line: as frames of a fixed length, or as streams that rest."""
    inputs = {"": ""}
    for frames, history in zip(episodes, histories, strict=True):
        for frame in frames:
            if frame.end is not None if design.framed else at_rest(design, history):
                data, line = "".join(frame.words[: len(frame.taken)]), output_of(frame, history)
                if inputs.setdefault(line, data) != data:
                    raise Fault(f"{data} and {inputs[line] or 'no input'} give the line {line!r}")
