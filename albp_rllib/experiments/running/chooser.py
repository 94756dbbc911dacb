"""Choosing the settings of a sweep. Each setting runs once for every seed."""

import itertools
import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from albp_rllib.experiments.config.compose import Settings
from albp_rllib.experiments.config.overrides import MOST_TRIALS, Interval, Space, as_text
from albp_rllib.experiments.config.schema import SearchSettings
from albp_rllib.experiments.running.records import TrialRecord
from albp_rllib.model.errors import InputError

_DIGITS = 4
"""Significant digits of a drawn value, so that a run's name shows the exact value used."""


class TrialChooser:
    """The settings of each trial, from a grid, random draws or Optuna.

    Trial `n` is seed `n % len(seeds)` of setting `n // len(seeds)`.
    """

    def __init__(
        self, space: Space, search: SearchSettings, records: Sequence[TrialRecord] = ()
    ) -> None:
        self._search = search
        self._dimensions = {key: values for key, values in space.swept.items() if key != "seed"}
        self._seeds = _seeds(space)
        self._ended: dict[int, TrialRecord] = {}
        self._asked: list[Any] = []
        self._settings: list[Settings] = []
        self._adaptive = search.name == "optuna" and bool(self._dimensions)
        if self._adaptive:
            self._restore_study(records)
        else:
            self._settings = self._random() if search.name == "random" else self._grid()
        self.total = len(self._seeds) * (search.samples if self._adaptive else len(self._settings))
        _require_within_limit(self.total)

    @property
    def most_at_once(self) -> int:
        """Cap on concurrent trials. Optuna learns from ended ones, so it gets at least 4 rounds."""
        return max(2, self.total // 4) if self._adaptive else self.total

    def varied(self, number: int) -> Settings:
        setting, seed = divmod(number, len(self._seeds))
        if setting == len(self._settings):
            self._settings.append(self._ask())
        return self._settings[setting] | self._seeds[seed]

    def tell(self, record: TrialRecord) -> None:
        """Note an ended trial. Optuna gets a setting's mean score once all its seeds have ended."""
        from optuna.trial import TrialState

        self._ended[record.number] = record
        setting, size = record.number // len(self._seeds), len(self._seeds)
        group = [self._ended.get(setting * size + seed) for seed in range(size)]
        if not self._adaptive or None in group:
            return
        scores = [trial.ranking for trial in group if trial and trial.succeeded and trial.best]
        if len(scores) == size:
            self._study.tell(self._asked[setting], fmean(scores))
        else:
            self._study.tell(self._asked[setting], state=TrialState.FAIL)

    def cases(self) -> Iterator[Settings]:
        """The settings to validate: every setting and seed, or for Optuna the ends of intervals."""
        settings = self._corners() if self._adaptive else self._settings
        yield from (setting | self._seeds[0] for setting in settings)
        yield from (settings[0] | seed for seed in self._seeds[1:])

    def _grid(self) -> list[Settings]:
        for key, values in self._dimensions.items():
            if isinstance(values, Interval):
                raise InputError(f"{key}: a grid has no intervals; add search=optuna or random")
        return self._corners()

    def _corners(self) -> list[Settings]:
        lists = [
            [values.low, values.high] if isinstance(values, Interval) else values
            for values in self._dimensions.values()
        ]
        _require_within_limit(math.prod(map(len, lists)))
        return [dict(zip(self._dimensions, row, strict=True)) for row in itertools.product(*lists)]

    def _random(self) -> list[Settings]:
        from optuna.samplers import RandomSampler

        self._start_study(RandomSampler(self._search.seed))
        drawn = (self._ask() for _ in range(self._search.samples))
        return list({as_text(setting): setting for setting in drawn}.values())

    def _restore_study(self, records: Sequence[TrialRecord]) -> None:
        from optuna.samplers import TPESampler

        # With the first seed again, a resumed sweep would draw the settings it has already run.
        seed = self._search.seed + len(records)
        random_first = min(10, max(2, self._search.samples // 3))
        self._start_study(TPESampler(seed=seed, n_startup_trials=random_first))
        for record in records[:: len(self._seeds)]:
            setting = {key: record.varied[key] for key in self._dimensions}
            self._study.enqueue_trial({key: self._encoded(key, v) for key, v in setting.items()})
            self._ask()
            self._settings.append(setting)
        for record in records:
            if record.succeeded:
                self.tell(record)

    def _start_study(self, sampler: Any) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        self._study = optuna.create_study(direction="minimize", sampler=sampler)

    def _ask(self) -> Settings:
        self._asked.append(self._study.ask())
        return {key: _draw(self._asked[-1], key, v) for key, v in self._dimensions.items()}

    def _encoded(self, key: str, value: Any) -> Any:
        values = self._dimensions[key]
        return value if isinstance(values, Interval) else values.index(value)


def _draw(trial: Any, key: str, values: list[Any] | Interval) -> Any:
    if not isinstance(values, Interval):
        return values[trial.suggest_categorical(key, range(len(values)))]
    if isinstance(values.low, int):
        return trial.suggest_int(key, values.low, values.high, log=values.log)
    value = trial.suggest_float(key, values.low, values.high, log=values.log)
    return min(max(float(f"{value:.{_DIGITS}g}"), values.low), values.high)


def _seeds(space: Space) -> list[Settings]:
    seeds = space.swept.get("seed")
    if isinstance(seeds, Interval):
        raise InputError("seed: seeds repeat a setting and are not searched; write seed=range(5)")
    return [{"seed": seed} for seed in seeds] if seeds else [{}]


def _require_within_limit(count: int) -> None:
    if count > MOST_TRIALS:
        raise InputError(
            f"the sweep has {count} combinations, over the limit of {MOST_TRIALS}; "
            "sweep fewer values, or sample them with search=random"
        )
