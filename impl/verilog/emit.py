"""Writing a code's encoder, decoder and manifests into a folder."""

import os
from contextlib import ExitStack
from pathlib import Path

from dkproof.impl.codes import Code, load_code
from dkproof.impl.codes.table_code import Variant
from dkproof.impl.output.atomic_file import atomic_file
from dkproof.impl.verilog.modules import modules
from dkproof.impl.verilog.texts import MARK, manifest, verilog
from dkproof.runtime.errors import InputError


class Emitted(tuple[Path, ...]):
    """The paths, with the fields of the command's JSON."""

    code: str

    @property
    def files(self) -> list[Path]:
        return list(self)


def emit_rtl(
    code: str | os.PathLike[str] | Code, folder: str | os.PathLike[str], width: int | None = None
) -> Emitted:
    """Write `encoder.v`, `encoder.toml`, `decoder.v` and `decoder.toml`, and return their paths.

    The folder is made if it is missing. Files from an earlier call are replaced, and no others.
    `width` is the channel bits that move in each cycle.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in emit_rtl("mfm", folder)]
    ['encoder.v', 'encoder.toml', 'decoder.v', 'decoder.toml']
    """
    code, folder = load_code(code), Path(folder)
    code_name = _name_from(folder, code)
    texts = {}
    for design in modules(code, width):
        texts[folder / f"{design.role}.v"] = verilog(design, code)
        texts[folder / f"{design.role}.toml"] = manifest(design, code_name)
    try:
        for path in texts:
            _require_replaceable(path)
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"cannot write into {folder}: it is not a folder") from None
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from None
    # No file takes its name until all are written, so a failure leaves no mix of two codes.
    with ExitStack() as drafts:
        for path, text in texts.items():
            draft = drafts.enter_context(atomic_file(path))
            draft.write(text.encode())
            draft.flush()
    emitted = Emitted(texts)
    emitted.code = code.name
    return emitted


def _name_from(folder: Path, code: Code) -> str:
    """The code's name in a manifest, where a file's path starts from the manifest's folder."""
    name, variant = Variant.split(code.name)
    if not name.lower().endswith(".toml"):
        return code.name
    file = Path(name)
    # Links to folders are followed first, because `..` would not lead back through them.
    path = os.path.relpath(Path(os.path.realpath(file.parent), file.name), os.path.realpath(folder))
    try:
        path.encode()
    except UnicodeEncodeError:
        raise InputError(f"a manifest cannot name {code.name}: its path is not UTF-8") from None
    return f"{Path(path).as_posix()}{variant}"


def _require_replaceable(path: Path) -> None:
    if not path.exists():
        return
    if path.is_file():
        with path.open("rb") as file:
            if MARK.encode() in file.readline(200):
                return
    raise InputError(
        f"{path} exists and was not written by rtl emit; move it, or choose another folder"
    )
