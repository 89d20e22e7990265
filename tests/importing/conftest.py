import shlex

import h5py
import pytest
from click.testing import CliRunner

from bittrue.cli import cli


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "données brutes").mkdir()
    monkeypatch.chdir(tmp_path / "données brutes")
    return tmp_path / "données brutes"


class User:
    """Runs commands, and keeps what the last one printed."""

    def run(self, line, status=0):
        result = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == status, result.output
        self.said = result.output
        return self.said

    def echo(self, arguments):
        self.run(f"import {arguments} -o c.nc --config small")
        with h5py.File("c.nc") as file:
            return file["echo"][...]

    def codes(self, arguments):
        """Those of the first channel."""
        return self.echo(arguments)[:, 0, 0].tolist()

    def refusal(self, arguments):
        return self.run(f"import {arguments} -o refused.nc --config small", status=2)


@pytest.fixture
def user():
    return User()
