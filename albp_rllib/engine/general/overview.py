"""The state of the whole line in a few numbers, against which the features are measured."""

from albp_rllib.engine.bitset import next_member
from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.general.scene import RIVALS, Scene
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.legality import can_start
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.jit import inline, kernel
from albp_rllib.model.timing.records import NONE

URGENT_TASKS = 24


@inline
def expected_load(instance: Instance, run: Episodes, station: int) -> float:
    """The time that the station needs for its running tasks and its share of the others."""
    state = run.stations[station]
    running = state.total_end - state.busy * run.clock[0].now
    return (state.load + running) / instance.stations[station].capacity


@inline
def resource_load(instance: Instance, run: Episodes, resource: int) -> float:
    return run.resources[resource].load / max(instance.resources[resource].stock, 1)


@kernel
def survey(instance: Instance, run: Episodes, scene: Scene) -> None:
    view = scene.overview[0]
    _survey_tasks(instance, run, scene)
    _survey_loads(instance, run, scene)
    view.span = max(view.chain, view.peak_load, view.peak_resource_load)
    _find_rivals(instance, run, scene)


@inline
def _survey_tasks(instance: Instance, run: Episodes, scene: Scene) -> None:
    clock, view = run.clock[0], scene.overview[0]
    view.longest_chain = view.backward_span = view.most_work = view.most_pressure = 1e-6
    view.greatest_depth, view.least_deadline_slack = 0.0, NEVER
    for task in run.candidates[: clock.candidates]:
        _include(instance, run, scene, task)
    rank = NONE
    for _ in range(URGENT_TASKS):
        rank = next_member(run.ready, run.ready, rank)
        if rank == NONE:
            break
        _include(instance, run, scene, instance.by_rank[rank])
    view.chain = max(view.longest_chain, clock.chain_end - clock.now)


@inline
def _include(instance: Instance, run: Episodes, scene: Scene, task: int) -> None:
    view, facts, ahead = scene.overview[0], instance.tasks[task], scene.outlook[task]
    view.longest_chain = max(view.longest_chain, facts.expected_duration + ahead.expected_tail)
    view.backward_span = max(view.backward_span, facts.expected_duration + ahead.backward_tail)
    view.most_work = max(view.most_work, facts.expected_duration + ahead.work_after)
    view.most_pressure = max(view.most_pressure, ahead.pressure_after)
    view.greatest_depth = max(view.greatest_depth, ahead.depth)
    slack = facts.latest_end - facts.shortest - run.clock[0].now
    view.least_deadline_slack = min(view.least_deadline_slack, slack)


@inline
def _survey_loads(instance: Instance, run: Episodes, scene: Scene) -> None:
    view = scene.overview[0]
    view.mean_load = view.peak_load = view.peak_resource_load = 0.0
    for station in range(len(instance.stations)):
        load = expected_load(instance, run, station)
        view.mean_load += load / len(instance.stations)
        view.peak_load = max(view.peak_load, load)
    idle, total = 0.0, 1e-9
    for resource in range(len(instance.resources)):
        if instance.resources[resource].reusable:
            load = resource_load(instance, run, resource)
            view.peak_resource_load = max(view.peak_resource_load, load)
            weight = (load / view.unit) ** 2
            idle += (
                weight * run.resources[resource].free / max(instance.resources[resource].stock, 1)
            )
            total += weight
    view.idle_resources = idle / total


@inline
def _find_rivals(instance: Instance, run: Episodes, scene: Scene) -> None:
    """Tasks about to arrive, or ready but held up, for which the station might rather wait."""
    view, station, waiting = scene.overview[0], run.clock[0].station, run.scratch_bits
    for word in range(len(waiting)):
        waiting[word] = run.ready[word] | run.incoming[word]
    # Tasks of other stations matter too where they compete for resources.
    within = waiting if view.peak_resource_load > view.peak_load / 2 else instance.able[station]
    view.rivals, rank = 0, NONE
    for _ in range(2 * URGENT_TASKS):
        rank = next_member(waiting, within, rank)
        if rank == NONE or view.rivals == RIVALS:
            break
        task = instance.by_rank[rank]
        if instance.tasks[task].shortest > 0 and not can_start(instance, run, task, station):
            scene.rivals[view.rivals] = task
            view.rivals += 1
