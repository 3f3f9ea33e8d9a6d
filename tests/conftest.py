import signal
import subprocess
import sys
from pathlib import Path

import pytest
import warm_commands
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    lines = Path(__file__).with_name("slow.txt").read_text().splitlines()
    slow = tuple(line for line in lines if line and not line.startswith("#"))
    for item in items:
        if item.nodeid.startswith(slow):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def dkproof():
    """Run the command as a user would.

    It is forked from a warm server, unless it names a pipe or a device to write to, or has a long
    input or an option such as `env`. Tests of start-up, signals and installation start their
    own process.
    """

    def run(*arguments, input=None, **options):
        arguments = list(map(str, arguments))
        options.setdefault("text", not isinstance(input, bytes))
        options.setdefault("timeout", 300)
        piped = any(each.startswith("/dev/") for each in arguments)
        piped |= "-" in arguments and arguments[0] != "check"
        piped |= len(input or "") > warm_commands.MOST_INPUT
        if not piped and options.keys() <= {"cwd", "text", "timeout"}:
            return warm_commands.run(arguments, input, **options)
        command = [Path(sys.executable).with_name("dkproof"), *arguments]
        return subprocess.run(command, input=input, capture_output=True, **options)

    return run


@pytest.fixture(scope="session")
def refused(dkproof):
    """Run a command that must be refused as bad input, and return its one-line message."""

    def run(*arguments, **options):
        result = dkproof(*arguments, **options)
        assert result.returncode == 2, result.stderr
        assert len(result.stderr.splitlines()) == 1, result.stderr
        return result.stderr

    return run


@pytest.fixture(scope="session")
def device_captures():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the captures from real devices are not beside this checkout")
    return folder
