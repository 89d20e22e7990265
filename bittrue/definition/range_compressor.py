"""`range_compressor`: FFT, reference function, inverse FFT, throwaway (JPL D-79130, §6.3)."""

from collections import Counter

from fxpmath import Fxp

from bittrue.config import Config
from bittrue.definition.exact import Limiter, multiply
from bittrue.definition.fft import forward, inverse
from bittrue.definition.ports import give, take
from bittrue.fixed.fxp import to_fxp
from bittrue.tables.uploads import reference_codes


def range_compressor(
    config: Config, lines: Fxp, reference: Fxp | None = None
) -> tuple[Fxp, Counter[str]]:
    """One channel's ADC samples [line, swath, sample, iq] to [line, swath, bin, iq].

    `reference` is the table [swath, FFT bin, iq], from 0 Hz. The default is that of plus_y.
    """
    w, radar, section = config.words, config.radar, config.range_compression
    if reference is None:
        reference = to_fxp(reference_codes(config)[:, 0], w.reference.format)
    x = take("lines", lines, config.adc, None, 2, radar.samples, 2)
    references = take("reference", reference, w.reference.format, 2, section.fft_size, 2)
    limiter = Limiter("range_compressor")

    # forward
    spectrum = forward(config, x, limiter, "fft")

    # filter: between the transforms, `words.fft` holds the spectrum as the passes have halved it.
    halvings = sum(section.forward_schedule)
    filtered = limiter.resize("filter", multiply(spectrum.scaled(-halvings), references), w.fft)

    # inverse
    echoes = inverse(config, filtered, limiter, "ifft").scaled(halvings)

    # keep: the samples after these have wrapped around the circular convolution.
    compressed = limiter.resize("output", echoes[..., : radar.bins, :], w.compressed)

    return give(compressed, w.compressed.format), limiter.counts
