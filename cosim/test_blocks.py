"""One pytest test for each trial of each block in each simulator.

`bittrue sim` runs this file with its own plan. Plain pytest runs the default plan, and takes `-k`.
"""

import shlex

import pytest

from .jobs import Job
from .plan import Request, plan
from .session import PLUGIN, SECONDS, Session


def _session(config: pytest.Config) -> Session:
    if not config.pluginmanager.has_plugin(PLUGIN):
        config.pluginmanager.register(Session(Request(), plan(Request()), None, None))
    session = config.pluginmanager.get_plugin(PLUGIN)
    assert isinstance(session, Session)
    return session


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    runs = [
        pytest.param(job, number, id=f"{job.name}-{trial.name}")
        for job in _session(metafunc.config).jobs
        for number, trial in enumerate(job.trials)
    ]
    assert runs, "there is nothing to simulate"
    metafunc.parametrize(("job", "number"), runs)


@pytest.fixture(scope="module")
def session(request: pytest.FixtureRequest) -> Session:
    """The session, once it has run the jobs of the selected tests."""
    selected = {
        job.name: job
        for item in request.session.items
        if isinstance(item, pytest.Function) and item.module is request.module
        if isinstance(job := item.callspec.params["job"], Job)
    }
    found = _session(request.config)
    if not found.results:
        found.simulate(list(selected.values()))
    return found


def test_block(session: Session, job: Job, number: int, request: pytest.FixtureRequest) -> None:
    result = session.results[job.name]
    request.node.user_properties += [
        ("unit", result.unit),
        ("files", shlex.join(result.files)),
        ("simulator", result.version),
        *(("unchecked", text) for text in result.unchecked),
    ]
    if result.skipped:
        pytest.skip("unchanged since it passed")
    outcome = result.outcomes[number]
    request.node.stash[SECONDS] = outcome.seconds
    if not outcome.passed:
        lines = [
            f"{outcome.mismatches} mismatches in {outcome.words} words compared",
            *outcome.failures,
            f"rerun with waveforms: {session.rerun_command(job, job.trials[number])}",
        ]
        pytest.fail("\n".join(lines), pytrace=False)
