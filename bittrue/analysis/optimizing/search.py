"""The search for widths. Error variances add, so each word is measured alone and then combined."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from bittrue.analysis.headroom import Peaks, ranges_for
from bittrue.analysis.heights import Error
from bittrue.analysis.optimizing.knapsack import Options, cheapest
from bittrue.analysis.quantizers import (
    LIMITS,
    QUANTIZERS,
    accepted,
    narrowed,
    rounding_of,
    widest,
)
from bittrue.analysis.ties import significant
from bittrue.analysis.trial import Trial
from bittrue.config import Config
from bittrue.config.bits import TABLE, bits_of
from bittrue.hardware.cost import Cost, costs_with, hardware_cost

#: Flight software supplies these, and here are the fewest fraction bits that each may have. Their
#: error is one draw for a whole scene and may be small by luck, so they are never widened, and are
#: cut only as far as saves real cost.
_SUPPLIED = {"length": 8, "doppler": 16, "doppler_range": 0}
#: Only to choose among designs of about equal cost: a bit is worth a little logic, and it is worth
#: a few units of cost to leave the allowance unspent.
_BIT_COST, _LOAD_COST = 0.02, 3.0
#: A multiplier's cost depends on both its words, so the costs are taken again about each choice.
_ROUNDS = 3
#: Full runs that correct the sum of variances, and the share of the limit that is near enough.
_CORRECTIONS, _CLOSE = 6, 0.97


@dataclass(frozen=True)
class Design:
    """A configuration, with its worst errors on the scenes of the search."""

    config: Config = field(repr=False)
    cost: Cost
    height_rms_mm: float
    height_mean_mm: float  #: of the worse swath, without its sign
    saturations: int

    def share(self, rms_mm: float, mean_mm: float) -> float:
        """The larger fraction of the two limits that it takes."""
        return significant(max(self.height_rms_mm / rms_mm, self.height_mean_mm / mean_mm))


def evaluate(config: Config, trials: Sequence[Trial]) -> Design:
    """Run `config` in full on every trial."""
    runs = [trial.run(config) for trial in trials]
    errors = [trial.error(run) for trial, run in zip(trials, runs, strict=True)]
    return Design(
        config,
        hardware_cost(config)["obp"],
        max(error.height_rms_mm for error in errors),
        max(error.worst_mean_mm for error in errors),
        sum(run.saturations for run in runs),
    )


class Search:
    """Widths for `base`, in ranges that hold `gain` times `peaks`.

    Words are measured alone on the first trial, which should be the hardest.
    """

    def __init__(
        self,
        base: Config,
        trials: Sequence[Trial],
        peaks: Peaks,
        gain: float,
        step: Callable[[], None],
    ) -> None:
        self._base, self._trials, self._step = base, trials, step
        self._ranges = ranges_for(base, peaks, gain)
        # Looks are powers, so a bright target over a weak sea takes twice the bits from them.
        self._wide = widest(base, peaks, gain, keep={"interferogram"})
        self._baseline = trials[0].run(self._wide).rows
        own, most = bits_of(base), bits_of(self._wide)
        self._choices = {name: range(LIMITS[name][0], most[name] + 1) for name in QUANTIZERS}
        for name, frac in _SUPPLIED.items():
            least = max(LIMITS[name][0], base.words.all()[name].integer + frac)
            self._choices[name] = range(min(least, own[name]), own[name] + 1)
        self._alone: dict[str, dict[int, Error]] = {name: {} for name in QUANTIZERS}
        #: Every configuration that has been run in full, by its widths.
        self.designs: dict[tuple[int, ...], Design] = {}
        self._measure({name: bits[len(bits) // 2] for name, bits in self._choices.items()})

    def _measure(self, chosen: dict[str, int]) -> bool:
        """Run alone each word that has not been at its chosen width. False if there is none."""
        modes, trial = rounding_of(self._base), self._trials[0]
        missing = {name: bits for name, bits in chosen.items() if bits not in self._alone[name]}
        for name, bits in missing.items():
            mode = {f"words.{name}.rounding": modes[name]} if name in modes else {}
            run = trial.run(narrowed(self._wide, name, bits, mode))
            self._alone[name][bits] = trial.error(run, self._baseline)
            self._step()
        return bool(missing)

    def _load(self, name: str, bits: int, rms_mm: float, mean_mm: float) -> float:
        """The share of the allowance that a word takes. Variances add, and at worst so do means.

        From the nearest width that was measured, each bit less doubles the error.
        """
        nearest = min(self._alone[name], key=lambda measured: (abs(measured - bits), measured))
        error, factor = self._alone[name][nearest], 2.0 ** (nearest - bits)
        variance = (error.height_rms_mm * factor / rms_mm) ** 2
        return max(variance, error.worst_mean_mm * factor / mean_mm)

    def _plan(self, rms_mm: float, mean_mm: float) -> dict[str, int] | None:
        """The cheapest widths that the measurements so far predict to be within the limits."""
        loads = {
            name: [self._load(name, bits, rms_mm, mean_mm) for bits in choices]
            for name, choices in self._choices.items()
        }
        others = bits_of(self._base)

        def cost(chosen: dict[str, int]) -> float:
            total = costs_with(self._base, others | chosen)["obp"].total
            spare = sum(-bits if name in _SUPPLIED else bits for name, bits in chosen.items())
            return total + _BIT_COST * spare

        plans = [{name: choices[0] for name, choices in self._choices.items()}]
        for _ in range(_ROUNDS):
            lists = [
                Options(
                    [
                        cost(plans[-1] | {name: bits}) + _LOAD_COST * load
                        for bits, load in zip(choices, loads[name], strict=True)
                    ],
                    loads[name],
                )
                for name, choices in self._choices.items()
            ]
            if (picks := cheapest(lists)) is None:
                return None
            chosen = zip(self._choices.items(), picks, strict=True)
            plans.append({name: choices[pick] for (name, choices), pick in chosen})
        return min(plans[1:], key=cost)

    def _design(self, chosen: dict[str, int]) -> Design:
        bits = dict(chosen)
        doppler_frac = bits["doppler"] - self._base.words.doppler.integer
        bits["doppler_phase"] = min(bits["doppler_phase"], doppler_frac)
        bits[TABLE] = min(bits[TABLE], bits["doppler_phase"] - 1, bits["flatten_phase"] - 1)
        widths = tuple(bits.values())
        if widths not in self.designs:
            config = accepted(self._base, self._ranges, bits, keep=_SUPPLIED)
            self.designs[widths] = evaluate(config, self._trials)
            self._step()
        return self.designs[widths]

    def sketch(self, rms_mm: float, mean_mm: float) -> None:
        """Add a design near these limits to `designs`, with no new measurement of single words."""
        if (chosen := self._plan(rms_mm, mean_mm)) is not None:
            self._design(chosen)

    def refine(self, rms_mm: float, mean_mm: float) -> None:
        """Add designs to `designs` until one is just within these limits, if that can be."""
        scale, tried = 1.0, []
        for _ in range(_CORRECTIONS):
            while (chosen := self._plan(scale * rms_mm, scale * mean_mm)) and self._measure(chosen):
                pass
            if chosen is None:
                return
            share = self._design(chosen).share(rms_mm, mean_mm)
            if _CLOSE <= share <= 1 or (share <= 1 and chosen in tried):
                return
            tried.append(chosen)
            scale *= min((1 + _CLOSE) / 2 / share, 1.25) if share else 1.25
