import pytest

from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.hardware.block import STANDARD_CASES, TOPS, block_names
from bittrue.hardware.variants import other_words
from cosim.jobs import Options
from cosim.plan import Request, plan


@pytest.fixture(scope="module")
def default():
    return plan(Request())


def test_the_default_plan_has_every_block_in_both_languages_on_two_sets_of_words(default):
    for block in block_names():
        for simulator in "icarus", "ghdl":
            jobs = [j for j in default if (j.block.name, j.simulator) == (block, simulator)]
            words = [job.config.words for job in jobs]
            assert other_words().words in words
            # The azimuth window's binary point follows from its length, and from no width.
            free = {"azimuth_weight": {"integer"}}
            flight = load_config().words.model_dump(exclude=free)
            assert flight in [word.model_dump(exclude=free) for word in words], block
            assert block in TOPS or any(job.config.radar.samples == 7619 for job in jobs), block
            trials = [trial for job in jobs for trial in job.trials]
            assert {trial.case for trial in trials} >= set(STANDARD_CASES), block
            assert any(trial.idle and trial.stall for trial in trials), block
            assert any(trial.resets for trial in trials), block


def test_the_longest_jobs_start_first(default):
    seconds = [job.seconds for job in default]
    assert seconds == sorted(seconds, reverse=True)


def test_a_name_picks_one_trial_and_a_case_all_of_its_own():
    def names(case, config="small"):
        (job,) = plan(Request(["fft"], ["ghdl"], config, [case]))
        return [trial.name for trial in job.trials]

    assert names("ragged-idle-stall") == ["ragged-idle-stall"]
    assert names("ragged") == ["ragged-idle-stall", "ragged-idle-stall-cocotbext"]
    assert names("tone", "flight") == ["tone"]


def test_the_top_takes_flight_size_words_on_small_sizes_and_says_so(tmp_path):
    path = tmp_path / "narrow.toml"
    path.write_text("[words.beam]\nwidth = 19\n")
    notes = []
    (job,) = plan(Request(["obp"], ["icarus"], str(path)), notes.append)
    assert (job.config.words.beam.width, job.config.range_compression.fft_size) == (19, 128)
    assert "on small sizes" in notes[0]
    (job,) = plan(Request(["obp"], ["icarus"], str(path), full_size=True))
    assert job.config.range_compression.fft_size == 8192


def test_another_radars_chirp_runs_the_blocks_that_need_no_swath(tmp_path):
    path = tmp_path / "chirp.toml"
    path.write_text("[radar]\nsamples = 2000\n")
    notes = []
    jobs = plan(Request(config=str(path)), notes.append)
    assert {"fft", "range_compressor"} <= {job.block.name for job in jobs}
    assert any(note.startswith("obp is left out") for note in notes)
    with pytest.raises(InputError, match=r"obp: doppler\.windows_m"):
        plan(Request(["obp"], config=str(path)))


def test_bad_requests_are_refused(tmp_path):
    vhdl = Options(own_sources=[tmp_path / "mine.vhd"])
    for request, message in (
        (Request(["ftt"]), "no block 'ftt'; the blocks are fft, "),
        (Request(["fft"], cases=["nois"]), "no 'nois'; the cases are impulse, "),
        (Request(options=vhdl), "exactly one BLOCK"),
        (Request(["fft"], ["icarus"], options=vhdl), "icarus cannot read vhdl"),
        (Request(["fft"], options=Options(own_top="mine")), "give those with --source"),
        (Request(["fft"], options=Options(hdl=tmp_path)), r"has no file bt_fft\.v"),
    ):
        with pytest.raises(InputError, match=message):
            plan(request)
