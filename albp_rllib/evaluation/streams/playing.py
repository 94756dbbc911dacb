"""Playing many streams with one method, on several cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import TypeVar

from albp_rllib.engine.floor.runs.running_plant import RunningPlant, StreamFigures
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.model.stream_settings import StreamSettings
from albp_rllib.policies.plant import PlantPolicy

Player = Callable[[RunningPlant, int], StreamFigures]
"""A method, as a function that runs the stream of a seed on a plant."""
Item = TypeVar("Item")
Result = TypeVar("Result")


class Streams:
    """The streams of one source. Results do not depend on the number of cores."""

    def __init__(
        self, source: OrderSource, settings: StreamSettings, cores: int = 1, patience: float = 1
    ) -> None:
        self.source, self.settings, self.cores, self._patience = source, settings, cores, patience
        self._idle_plants: SimpleQueue[RunningPlant] = SimpleQueue()

    @property
    def tasks_a_stream(self) -> float:
        return (self.settings.orders + self.settings.warm_up_orders) * self.source.tasks_an_order

    def play(
        self, work: Callable[[RunningPlant, Item], Result], items: Iterable[Item]
    ) -> list[Result]:
        """Call `work` on each item, in parallel. Each call has a plant to itself."""

        def on_a_plant(item: Item) -> Result:
            try:
                plant = self._idle_plants.get_nowait()
            except Empty:
                plant = RunningPlant(self.source, self.settings, self._patience)
            result = work(plant, item)
            self._idle_plants.put(plant)
            return result

        if self.cores == 1:
            return [*map(on_a_plant, items)]
        threads = ThreadPoolExecutor(self.cores)
        try:
            return [*threads.map(on_a_plant, items)]
        finally:
            threads.shutdown(cancel_futures=True)


def by_policy(policy: PlantPolicy, source: OrderSource) -> Player:
    rows = policy.names.rows(source.problem)
    return lambda plant, seed: plant.run(plant.by_network(policy.tensors, rows), seed)
