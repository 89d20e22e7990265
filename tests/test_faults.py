"""A killed command, or a full disk, leaves nothing that looks whole and harms no earlier output."""

import resource
import signal
import subprocess
import sys
import time

import pytest

from bittrue.config import load_config
from bittrue.io.capture import write_capture
from tests.signals import noise_chunk

LINES = 9000


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "capture.nc"
    chunk = noise_chunk(load_config("small"), 90)
    with write_capture(path, LINES) as writer:
        for _ in range(LINES // 90):
            writer.write(chunk)
    return path


@pytest.fixture(params=["process", "simulate"])
def start(request, capture, tmp_path):
    """Start a command that writes over an earlier output, and check that output afterwards."""
    output = tmp_path / "résultat final.nc"
    output.write_text("earlier")
    source = [capture, "--model", "golden"] if request.param == "process" else ["--lines", LINES]
    arguments = [request.param, *source, "--config", "small", "-o", output]

    def start(**options):
        command = [sys.executable, "-m", "bittrue", *map(str, arguments)]
        return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)

    yield start
    assert output.read_text() == "earlier"
    assert [path for path in tmp_path.iterdir() if not path.name.startswith(".")] == [output]


@pytest.mark.parametrize(
    ("number", "status", "leftovers"), [(signal.SIGKILL, -9, 1), (signal.SIGTERM, 143, 0)]
)
def test_a_killed_command(start, tmp_path, number, status, leftovers):
    with start() as running:
        while not any(path.stat().st_size > 4096 for path in tmp_path.glob(".*.partial")):
            assert running.poll() is None, running.stderr.read()
            time.sleep(0.01)
        running.send_signal(number)
        assert running.wait(120) == status
    assert len(list(tmp_path.glob(".*.partial"))) == leftovers


@pytest.mark.parametrize("room", [0, 300_000])
def test_a_full_disk(start, tmp_path, room):
    with start(
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    ) as running:
        errors = running.communicate(timeout=300)[1]
    assert running.returncode == 2, errors
    assert "error: " in errors
    assert "résultat final.nc: cannot be written" in errors
    assert "Traceback" not in errors
    assert not list(tmp_path.glob(".*"))


def test_a_signal_that_a_library_swallows_still_stops_the_output(tmp_path):
    script = """
import contextlib, signal
from bittrue.system import interrupts
from bittrue.system.atomic import atomic_file

interrupts.install()
with atomic_file("output") as partial, contextlib.suppress(BaseException):
    signal.raise_signal(signal.SIGTERM)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 143
    assert not list(tmp_path.iterdir())
