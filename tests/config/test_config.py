"""Loading, refusing and writing configurations."""

import re

import numpy as np
import pytest
import scipy.signal

from bittrue.blocks import BitTrueModel
from bittrue.config import load_config, tables
from bittrue.config.bounds import bounds
from bittrue.errors import ConfigError, InputError
from bittrue.fixed import Format

FLIGHT = load_config("flight")


def from_text(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "my config é.toml"
    path.write_bytes(text.encode(encoding))
    return load_config(path)


def test_flight_line():
    assert (FLIGHT.radar.pulse_samples, FLIGHT.radar.bins, FLIGHT.row_lines) == (1920, 5700, 648)
    assert FLIGHT.replace({"radar.pulse_s": 4.5e-6}).radar.bins == 6270
    assert FLIGHT.adc == Format(12, 11)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_holds_only_what_it_changes(tmp_path, encoding):
    text = '# µs\r\n[radar]\r\ntransmit_antenna = "minus_y"\r\n\r\n[words]\r\nfft.width = 20\r\n'
    config = from_text(tmp_path, text, encoding)
    assert config.radar.transmit_antenna == "minus_y"
    assert config.words.fft.format == Format(20, 13)
    assert config.replace({"radar.transmit_antenna": "plus_y", "words.fft.width": 23}) == FLIGHT


def test_a_file_can_start_from_a_profile_and_name_a_table(tmp_path):
    (tmp_path / "window.csv").write_text("weight\n1\n2\n3\n4\n4\n3\n2\n1\n")
    config = from_text(tmp_path, 'profile = "small"\nmultilook.azimuth_window = "window.csv"')
    assert config.radar.samples == 120
    assert tables.azimuth_window(config) * 20 == pytest.approx([1, 2, 3, 4, 4, 3, 2, 1])
    assert from_text(tmp_path, config.to_toml()) == config


def test_a_reference_file_is_read_by_its_names(tmp_path):
    text = 'profile = "small"\nrange_compression.reference = "reference.csv"'
    (tmp_path / "reference.csv").write_text("I;Q\n" + "0,5;-1\n" * 128)
    assert np.all(tables.reference_functions(from_text(tmp_path, text)) == 0.5 - 1j)
    (tmp_path / "reference.csv").write_text("Q;I\n" + "0,5;-1\n" * 128)
    assert np.all(tables.reference_functions(from_text(tmp_path, text)) == -1 + 0.5j)
    (tmp_path / "reference.csv").write_text("magnitude;phase\n" + "0,5;-1\n" * 128)
    with pytest.raises(ConfigError, match="has no column for i, q; its columns are magnitude"):
        from_text(tmp_path, text)


def test_a_word_takes_the_common_rounding_unless_it_has_its_own():
    words = FLIGHT.replace({"words.rounding": "floor", "words.beam.rounding": "half_up"}).words
    assert (words.fft.rounding, words.beam.rounding) == ("floor", "half_up")
    assert FLIGHT.words.fft.rounding == "half_even"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("radar.pulse = 1", "radar.pulse: unknown key; did you mean pulse_s?"),
        ("[raddar]", "raddar: unknown key; did you mean radar?"),
        ("words.twiddle.rounding = 'floor'", "words.twiddle.rounding: unknown key"),
        ("radar = 3", "radar: should be a table of keys"),
        ("radar.transmit_antenna = 'left'", "radar.transmit_antenna: should be 'plus_y' or"),
        ("radar.samples = true", "radar.samples: should be a valid integer"),
        ("radar.prf_hz = nan", "radar.prf_hz: should be a finite number"),
        ("radar.adc_bits = 17", "radar.adc_bits: should be less than or equal to 16"),
        ("radar.samples = 9000", "radar.samples: 9000 is more than range_compression.fft_size"),
        ("radar.pulse_s = 1e-4", "radar.pulse_s: a pulse of 30000 samples"),
        ("range_compression.fft_size = 9000", "fft_size: 9000 is not a power of two"),
        ("range_compression.forward_shifts = [1]", "forward_shifts: needs 7 values from 0 to 2"),
        ("doppler.land.lines = 27", "doppler.land.lines: 27 is not a multiple of 18"),
        ("multilook.azimuth_window = [1.0]", "multilook.azimuth_window: needs 72 weights"),
        ("words.fft.width = 64", "words.fft.width: 64 cannot be computed exactly"),
        ("words.sine.integer = 0", "words.sine.integer: must be -2"),
        ("words.interferogram.width = 37", "radar.samples: the range sum can need 64"),
        ("words.pulse_pair.width = 48", "words.pulse_pair, mitigation.image_lines: the"),
        ("words.product.width = 48", "words.interferogram, words.product: the range mean"),
        (
            "azimuth.sincos_table_bits = 6\nwords.ramp.width = 30\nwords.doppler_phase.width = 32",
            "sine and cosine correction can need 67 bits",
        ),
        ("format_version = 2", "format_version: 2 needs a newer release"),
        ("profile = 'big'", "profile: should be flight or small"),
        ("radar.samples = ", "is not valid TOML"),
    ],
)  # fmt: skip
def test_a_bad_file_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(ConfigError, match=f"config é.toml: .*{re.escape(message)}"):
        from_text(tmp_path, text)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"doppler.windows_m": [[30e3, 45e3], [45e3, 90e3]]}, "doppler.windows_m: samples"),
        ({"radar.samples": 21558, "range_compression.fft_size": 32768}, "range sum can need 65"),
        ({"doppler.buffer_samples": 1000}, "doppler.buffer_samples"),
        ({"mitigation.image_edges": [0, 6000]}, "mitigation.image_edges"),
        ({"radar.baseline_m": 20.0}, "radar.baseline_m"),
        ({"multilook.window_blocks": 18}, "words.azimuth_weight: cannot hold the window"),
        ({"words.reference.integer": 1}, "words.reference: cannot hold the reference"),
    ],
)
def test_the_chain_refuses_tables_that_do_not_fit(changes, message):
    config = FLIGHT.replace(changes)
    with pytest.raises(ConfigError, match=message):
        BitTrueModel(config)


def test_what_is_not_a_configuration_file(tmp_path):
    with pytest.raises(ConfigError, match="no such file, and not a profile"):
        load_config("tiny")
    with pytest.raises(InputError, match="is a folder"):
        load_config(tmp_path)
    with (tmp_path / "huge.toml").open("wb") as huge:
        huge.truncate(1 << 30)
    with pytest.raises(InputError, match="the limit is"):
        load_config(tmp_path / "huge.toml")


def test_the_bound_on_the_range_sum_is_that_of_its_worst_input():
    words = FLIGHT.words
    worst = words.interferogram.format.min_code * 2**words.range_weight.frac * FLIGHT.radar.bins
    (bound,) = (b for b in bounds(FLIGHT, 5700) if b.name == "range sum")
    assert bound.bits == (~worst).bit_length() + 1


def test_the_azimuth_window_is_blackman_harris():
    expected = scipy.signal.windows.blackmanharris(72)
    assert tables.azimuth_window(FLIGHT) == pytest.approx(expected / expected.sum())


@pytest.mark.parametrize(
    ("swath", "channel", "centre"), [(0, 0, -2), (0, 1, 2), (1, 0, 2), (1, 1, -2)]
)
def test_each_reference_keeps_its_own_196_mhz(swath, channel, centre):
    kept = np.fft.fftfreq(8192, 1 / 300)[tables.reference_functions(FLIGHT)[swath, channel] != 0]
    assert (kept.min(), kept.max()) == pytest.approx((centre - 98, centre + 98), abs=0.04)


def test_the_doppler_image_windows_are_those_of_the_atbd():
    sizes = (
        "50 61 70 81 91 101 111 121 131 141 151 161 172 181 192 201 212 222 231 242 252 262 272 281"
    )
    edges = np.array(FLIGHT.mitigation.image_edges)
    assert np.diff(edges).tolist() == [int(size) for size in sizes.split()]
    excess = edges[:-1] + 1 - tables.nominal_bin(FLIGHT, np.arange(9e3, 56e3, 2e3))
    assert np.all((excess > 1.0) & (excess < 2.2))


def test_the_doppler_windows_are_shifted_by_half_a_pulse():
    assert tables.doppler_windows(FLIGHT)[[0, 1], [0, 1]].tolist() == [1135 + 960, 4534 + 960]


@pytest.mark.parametrize(
    "line",
    [
        "prf_hz" + ".a" * 200_000 + " = 1",
        "[radar" + ' . "a"' * 3000 + "]",
        '"prf_hz' + ".a" * 3000 + '" = 1',
        "prf_hz = " + "[" * 200 + "]" * 200,
        "prf_hz = " + "{a = " * 5000 + "1" + "}" * 5000,
        "samples = 0x" + "f" * 4000,
        "samples = 0b" + "1" * 20000,
        "prf_hz = " + "9" * 200,
    ],
    ids=lambda line: line[:12],
)
def test_an_absurd_key_or_integer_gets_a_short_message(tmp_path, line):
    with pytest.raises(ConfigError) as refusal:
        from_text(tmp_path, f"[radar]\n{line}\n")
    assert len(str(refusal.value)) < 400
