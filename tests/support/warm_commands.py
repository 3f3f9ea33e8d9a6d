"""The `dkproof` command, forked from a server that has imported it once.

Importing is most of what a short command costs. The fork has its own arguments, folder, standard
streams and exit code, and shares nothing with the tests or with an earlier command.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
from functools import cache
from multiprocessing import forkserver
from pathlib import Path
from unittest import mock

MOST_INPUT = 2**12
"""It must fit in a pipe."""


@cache
def _server():
    context = multiprocessing.get_context("forkserver")
    # Each fork imports the main module again, which is pytest.
    context.set_forkserver_preload(["pytest", __name__, "warm_imports"])
    # Python 3.11 does not give the server our module path.
    path = os.pathsep.join([str(Path(__file__).parent), *filter(None, [os.getenv("PYTHONPATH")])])
    with mock.patch.dict(os.environ, PYTHONPATH=path):
        forkserver.ensure_running()
    return context


def run(arguments, input=None, cwd=None, text=True, timeout=None):
    """As `subprocess.run` with its output captured, which goes to files and not to pipes."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("stdout", "stderr")]
        sent = input.encode() if isinstance(input, str) else input or b""
        place = cwd or os.getcwd(), dict(os.environ)
        process = _server().Process(target=_command, args=(arguments, sent, paths, *place))
        process.start()
        try:
            process.join(timeout)
            if process.exitcode is None:
                raise subprocess.TimeoutExpired(arguments, timeout)
        finally:
            process.kill()
            process.join()
        output = [path.read_text() if text else path.read_bytes() for path in paths]
    return subprocess.CompletedProcess(arguments, process.exitcode, *output)


def _command(arguments, sent, paths, cwd, environment):
    # The server passes over a module that it cannot import, and this shows the error.
    import warm_imports  # noqa: F401

    from dkproof.cli import main

    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None
    signal.signal(signal.SIGINT, signal.default_int_handler)
    reader, writer = os.pipe()
    os.write(writer, sent)
    os.close(writer)
    outputs = (os.open(path, os.O_WRONLY | os.O_CREAT) for path in paths)
    # multiprocessing has put /dev/null in the place of standard input.
    sys.stdin.close()
    for number, descriptor in enumerate([reader, *outputs]):
        os.dup2(descriptor, number)
        os.close(descriptor)
    sys.stdin = open(0, closefd=False)  # noqa: SIM115
    sys.argv = ["dkproof", *arguments]
    main()
