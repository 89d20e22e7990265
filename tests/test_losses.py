"""What is lost is filled and marked: the models against the definition, and against a calm run."""

from dataclasses import replace

import numpy as np
import pytest

from bittrue.blocks import BitTrueModel
from bittrue.blocks.obp import length_codes, prediction_codes
from bittrue.config import load_config
from bittrue.definition.obp_system import obp_system
from bittrue.errors import InputError
from bittrue.fixed import to_fxp
from bittrue.golden import GoldenModel
from bittrue.stream.chunk import ECHO
from bittrue.stream.losses import MARKED, STAMPS, Mark
from tests.blocks.conftest import SHORT
from tests.losses import noise, with_losses

#: Intervals of four blocks over the ocean, and two over land.
CONFIG = load_config("small").replace(SHORT)
BLOCKS = 14
SHARED = {
    "interferogram": ("power_plus_y", "power_minus_y"),
    "power_miti": ("power_squared_miti",),
}


def run(chunk, model=BitTrueModel):
    return model(CONFIG, threads=1).process(chunk)


def held():
    """The left swath loses 10 of the second interval's 36 lines, and the right 9."""
    chunk = noise(CONFIG, BLOCKS)
    chunk.pulse_lost[40:50, 0, ECHO] = chunk.pulse_lost[50:59, 1, ECHO] = True
    return chunk


def adrift():
    """Land begins with the second interval, whose first word is lost."""
    chunk = noise(CONFIG, BLOCKS, land=np.arange(BLOCKS) >= 4)
    chunk.word_lost[4] = True
    return chunk


def at_random(seed):
    coasts = np.random.default_rng([1, seed]).integers(BLOCKS, size=2)
    land = (np.arange(BLOCKS) >= coasts[0]) ^ (np.arange(BLOCKS) >= coasts[0] + 5 + coasts[1])
    return with_losses(noise(CONFIG, BLOCKS, seed, land=land ^ seed % 2), seed)


CASES = {"held": held(), "adrift": adrift()} | {f"seed {n}": at_random(n) for n in range(24)}


def defined(chunk):
    w = CONFIG.words
    formats = w.length.format, w.topography, w.length.format
    return obp_system(
        CONFIG,
        to_fxp(chunk.echo, CONFIG.adc),
        *map(to_fxp, length_codes(chunk, CONFIG).T, formats),
        chunk.land,
        to_fxp(prediction_codes(chunk, CONFIG), w.doppler.format),
        chunk.pulse_lost,
        chunk.word_lost,
        to_fxp(chunk.calibration, CONFIG.adc),
    )


@pytest.mark.parametrize("case", list(CASES)[:5])
def test_the_model_is_the_definition(case):
    model = BitTrueModel(CONFIG, threads=1)
    chunk = CASES[case]
    actual = model.process(chunk.blocks(0, 5), chunk.blocks(5, BLOCKS))
    products, counts = defined(chunk)
    assert products.keys() == actual.keys() - {"doppler_first_line", *STAMPS}
    for name, codes in products.items():
        assert actual[name].tolist() == codes.val.tolist(), name
    assert model.saturation == dict(counts)


def test_the_marks_are_the_definitions_in_many_more_runs(monkeypatch):
    monkeypatch.setattr("bittrue.definition.obp_system.obp", lambda *_: ({}, None))
    for case, chunk in CASES.items():
        brief = replace(
            chunk, echo=chunk.echo[..., :1, :1], calibration=chunk.calibration[..., :1, :1]
        )
        actual, (marks, _) = run(chunk), defined(brief)
        assert len(marks) == 2 * len(MARKED)
        for name, codes in marks.items():
            assert actual[name].tolist() == codes.val.tolist(), (case, name)


def changed(name, actual, calm):
    """With the axes of its flags. A Doppler is compared with the one for the same lines."""
    flags, rows = actual[f"{name}_flags"], np.arange(len(actual[name]))
    if name in ("doppler_applied", "doppler_estimate"):
        starts = calm["doppler_first_line"].tolist()[: len(calm[name])]
        lines = actual["doppler_first_line"][rows]
        rows = np.array([starts.index(line) if line in starts else -1 for line in lines])
    differs = [actual[each] != calm[each][rows] for each in (name, *SHARED.get(name, ()))]
    each = np.any([d.reshape(*flags.shape, -1).any(axis=-1) for d in differs], axis=0)
    return (each.T | (rows < 0)).T


def test_a_product_is_exact_or_marked_and_a_loss_marks_only_what_it_changes():
    seen = {name: set() for name in MARKED}
    for case, chunk in CASES.items():
        actual, calm = run(chunk), run(chunk.without_timeline())
        for name in MARKED:
            flags, differs = actual[f"{name}_flags"], changed(name, actual, calm)
            assert not differs[flags == 0].any(), (case, name)
            assert np.array_equal(flags & Mark.FILLED > 0, actual[f"{name}_filled"] > 0)
            # An estimate cannot know whether the word that it lacked would have changed its mode.
            sure = Mark.FILLED | Mark.STALE_WORD * (name != "doppler_estimate")
            assert differs[flags & sure > 0].all(), (case, name)
            seen[name] |= set(flags.flat)
        unmarked = ~actual["interferogram_flags"].any(axis=1)
        assert np.array_equal(*(each["reference_altitude"][unmarked] for each in (actual, calm)))
    assert seen["interferogram"] == set(range(8))
    assert all(0 in flags and len(flags) > 1 for flags in seen.values())


def test_a_swath_that_lost_over_a_quarter_of_an_interval_keeps_its_doppler():
    chunk = held()
    out, prediction = run(chunk), prediction_codes(chunk, CONFIG)
    basis = out["doppler_applied"][2] - (prediction[8] - prediction[4])
    assert np.array_equal(basis, [out["doppler_applied"][1, 0], out["doppler_estimate"][1, 1]])
    assert out["doppler_applied_flags"].tolist() == [0, 0, Mark.DOPPLER, 0]
    assert out["doppler_estimate_filled"].tolist() == [0, 19, 0]


def test_an_interval_of_the_wrong_length_marks_the_rest_of_the_run():
    out = run(adrift())
    assert out["doppler_first_line"].tolist() == [0, 36, 72, 90, 108]
    assert out["interferogram_flags"][:, 0].tolist() == [0, 6, 6, 4, 4, 4]


@pytest.mark.parametrize("case", list(CASES)[:5])
def test_the_golden_model_has_the_same_marks_and_doppler(case):
    ours, golden = run(CASES[case]), run(CASES[case], GoldenModel)
    assert ours.keys() == golden.keys()
    for name in ours:
        if name.endswith(("_flags", "_filled")) or name in STAMPS:
            assert np.array_equal(ours[name], golden[name]), name
    hertz = ours["doppler_applied"] * BitTrueModel(CONFIG).scale("doppler_applied")
    assert hertz[..., 1] == pytest.approx(golden["doppler_applied"][..., 1], abs=1e-4)


def test_the_stamps_are_those_of_the_middle_block_or_of_the_word_before():
    chunk = noise(CONFIG, 8, first=2**32 - 4, land=[0, 0, 0, 1, 0, 1, 1, 1])
    chunk.word_lost[4] = True
    out = run(chunk)
    assert out["reference_block"].tolist() == [2**32 - 2, 0, 2]
    assert out["reference_time"].tolist() == chunk.block_time[[2, 3, 6]].tolist()
    assert out["reference_land"].tolist() == [0, 1, 1]


def test_chunks_that_are_no_run_are_refused():
    chunk = noise(CONFIG, 4)
    for message, chunks in {
        "cannot begin with a block that has no word": [replace(chunk, word_lost=np.ones(4, bool))],
        "block 8 is due": [chunk, chunk],
        "is in only some chunks": [chunk, chunk.without_timeline()],
    }.items():
        with pytest.raises(InputError, match=message):
            BitTrueModel(CONFIG).process(*chunks)
