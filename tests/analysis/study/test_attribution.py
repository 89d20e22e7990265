import pytest

from bittrue.analysis import DEFAULT_SCENE, analyze
from bittrue.analysis.quantizers import LIMITS, QUANTIZERS, TABLE, isolated, key, widest
from bittrue.blocks import BitTrueModel
from bittrue.config.bounds import WIDTHS

#: Widths at which each quantizer causes most of the error of `small`.
STARVED = {
    **dict.fromkeys(("twiddle", "sinc", "ramp", "flatten"), 8),
    **dict.fromkeys(("compressed", "coregistered", "derotated", "beam", "fft"), 14),
    **dict.fromkeys(("reference", "delay", "range_weight", "azimuth_weight"), 5),
    **dict.fromkeys(("interferogram", "product"), 24),
    **{name: LIMITS[name][0] for name in ("length", "sine", "ground_range", TABLE)},
    **dict.fromkeys(("flatten_phase", "doppler_phase"), 13),
}


@pytest.fixture(scope="module")
def wide(small, trial):
    return widest(small, trial.peaks, 2.0)


@pytest.fixture(scope="module")
def usual(small):
    return analyze(DEFAULT_SCENE.replace({"level_dbfs": -18}), small, lines=324, threads=1)


def test_every_word_that_reaches_the_heights_is_a_quantizer():
    assert WIDTHS.keys() - QUANTIZERS.keys() == {"power_squared", "pulse_pair", "calibration"}


def test_the_wide_datapath_is_far_closer_to_the_golden_model(small, wide, trial):
    floor, usual = (trial.error(trial.run(config)).height_rms_mm for config in (wide, small))
    assert floor < usual / 10


@pytest.mark.parametrize("name", STARVED)
def test_a_starved_word_alone_explains_the_whole_error(name, small, wide, trial):
    config = small.replace({key(name): STARVED[name]})
    whole, alone, usual = (
        trial.error(trial.run(each)).height_rms_mm
        for each in (config, isolated(wide, config, name), small)
    )
    assert whole > 1.2 * usual
    assert whole**2 == pytest.approx(alone**2 + usual**2, rel=0.25)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("product", {"words.product": {"width": 8, "integer": 16}}),
        ("interferogram", {"words.interferogram": {"width": 8, "integer": 14}}),
        ("sine", {"words.sine.width": 18}),
        ("doppler", {"words.doppler.width": 24, "words.doppler_phase.width": 16}),
        ("doppler_phase", {"words.doppler_phase.width": 8, "azimuth.sincos_table_bits": 6}),
    ],
)
def test_the_wide_words_make_room_for_an_extreme_one(name, changes, small, wide):
    config = small.replace(changes)
    alone = isolated(wide, config, name)
    assert alone.words.all()[name].frac == config.words.all()[name].frac
    assert BitTrueModel(alone).config.words.fft.width >= 29


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("fft", {"range_compression.forward_shifts": [2, 2, 2, 2]}),
        ("doppler", {"words.doppler.width": 28, "words.doppler_phase.width": 20}),
        ("beam", {"words.beam": {"width": 18, "integer": 1}}),
    ],
)
def test_the_dominant_source_is_named(name, changes, small):
    analysis = analyze(config=small.replace(changes), lines=72, levels=False, threads=1)
    assert analysis.dominant_source == name
    (sentence,) = (line for line in analysis.conclusions if "dominant" in line)
    assert f"is {name} (" in sentence
    assert ("saturates" in sentence) == (name == "beam")


def test_the_noise_model_agrees_with_the_measurements(usual):
    found = usual.attribution
    predicted = [each for each in (found.adc, *found.contributions) if each.predicted_mm]
    assert len(predicted) == 8
    for source in predicted:
        assert source.rms_mm == pytest.approx(source.predicted_mm, rel=0.2), source.name
    assert found.sum_mm == pytest.approx(found.total_mm, rel=0.2)
    assert found.total_mm == pytest.approx(usual.error.height_rms_mm)


def test_the_error_falls_with_the_level_until_the_adc_clips(usual):
    levels = {level.level_dbfs: level for level in usual.attribution.levels}
    assert levels[-18].datapath_mm == pytest.approx(usual.error.height_rms_mm, rel=0.15)
    assert levels[-37].adc_mm / levels[-22].adc_mm == pytest.approx(10 ** (15 / 20), rel=0.2)
    assert min(levels[-66].total_mm, levels[0].total_mm) > 50 * levels[-18].total_mm
    assert levels[0].datapath_mm < levels[-18].datapath_mm
