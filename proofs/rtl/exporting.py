"""`rtl export`: each claim as an AIGER model, with a witness circuit where there is one."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from dkproof.impl.output.atomic_file import atomic_file
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.export.models import ClaimModel, model_of
from dkproof.proofs.rtl.export.witness import witness_of
from dkproof.proofs.rtl.inputs import DEFAULT_TIMEOUT, File, Netlists, open_request, read_manifests
from dkproof.proofs.rtl.kernel.rules import restate
from dkproof.proofs.rtl.kernel.statement import Statement
from dkproof.proofs.rtl.model.manifest.settings import Keys
from dkproof.proofs.rtl.searching import Search
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import Job, OutOfTime, open_job
from dkproof.spec.claims import Claim

_SHARE_OF_THE_SEARCH = 0.6
_MARK = "Written by dkproof."


def export_rtl(
    *files: File,
    settings: Keys | None = None,
    only: Sequence[str] = (),
    timeout: float = DEFAULT_TIMEOUT,
) -> list[Path]:
    """Write each claim as binary AIGER, whose outputs are its bad states, and return the files.

    Give the manifest, or those of an encoder and its decoder, and then a folder. The design is
    proved first, since a proof says how large the checker must be. Beside `CLAIM.aig` goes
    `CLAIM.witness.aig` for Certifaiger, if the claim is proved and its proof has that form.

    >>> import dkproof
    >>> files = dkproof.emit_rtl("mfm", "mfm")
    >>> [path.name for path in export_rtl("mfm/encoder.toml", "models", only=["match"])]
    ['match.aig', 'match.witness.aig']
    """
    if len(files) < 2 or Path(files[-1]).is_file():
        raise InputError("give the manifest, and then a folder for the models")
    manifests, folder, written = read_manifests(files[:-1], settings), Path(files[-1]), list[Path]()
    with open_request(timeout, only, None) as request:
        with open_job(_SHARE_OF_THE_SEARCH * timeout) as job:
            search = Search(request._replace(job=job), None, None)
            netlists = Netlists(manifests, job)
            report = search.report(manifests, netlists)
        try:
            statement = Statement(manifests, request.only, request.job, timeout)
            statement.build(netlists)
            for step in search.steps:
                restate(statement, step)
            models = [model_of(claim.id, statement, search.steps) for claim in report.claims]
        except OutOfTime:
            raise InputError(f"the models could not be built in {timeout:g} s") from None
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
        for claim, model in zip(report.claims, models, strict=True):
            written += _write(claim, model, folder, request.job)
    return written


def _write(claim: Claim, exported: ClaimModel, folder: Path, job: Job) -> list[Path]:
    outputs = {name: x for name, x in exported.outputs.items() if x} or {claim.id: 0}
    model, witness = Model(exported.circuit, outputs.values()), None
    comments = [_MARK, f"{claim.id}: {claim.statement}", f"dkproof's verdict: {claim.verdict}"]
    contents = {folder / f"{claim.id}.aig": _aiger(model, outputs, exported.names, comments)}
    with suppress(OutOfTime):
        witness = witness_of(exported, job) if claim.holds else None
    beside = folder / f"{claim.id}.witness.aig"
    if witness:
        # Certifaiger takes `= LITERAL` to mean that literal of the model.
        shared = {x: f"= {model[x]}" for x in model.nodes}
        contents[beside] = _aiger(witness.model, {"bad": witness.bad}, shared, [_MARK])
    elif beside.is_file() and _MARK.encode() in beside.read_bytes():
        beside.unlink()
    for path, content in contents.items():
        with atomic_file(path) as file:
            file.write(content)
    return [*contents]


def _aiger(
    model: Model, outputs: Mapping[str, int], names: Mapping[int, str], comments: Iterable[str]
) -> bytes:
    latches = [model.nodes[latch >> 1] for latch, _ in model.latches]
    lines, taken = [], set(outputs)
    for kind, nodes in ("i", model.inputs), ("l", latches):
        for place, node in enumerate(nodes):
            name = names.get(node, "")
            # Other tools want no two signals to share a name.
            name = f"checker.{kind}{place}" if name in taken or not name else name
            taken.add(name)
            lines.append(f"{kind}{place} {name}")
    lines += [f"o{place} {name}" for place, name in enumerate(outputs)]
    return model.aiger(*outputs.values()) + "\n".join([*lines, "c", *comments, ""]).encode()
