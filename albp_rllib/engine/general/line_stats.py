"""Statistics of the whole line at one decision, against which the features are measured."""

from albp_rllib.engine.bitset import next_member
from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.general.context import RIVALS, EncoderContext
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.legality import can_start
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER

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
def update_line_stats(instance: Instance, run: Episodes, context: EncoderContext) -> None:
    stats = context.line_stats[0]
    _measure_tasks(instance, run, context)
    _measure_loads(instance, run, context)
    stats.span = max(stats.chain, stats.peak_load, stats.peak_resource_load)
    _find_rivals(instance, run, context)


@inline
def _measure_tasks(instance: Instance, run: Episodes, context: EncoderContext) -> None:
    clock, stats = run.clock[0], context.line_stats[0]
    stats.longest_chain = stats.backward_span = stats.most_work = stats.most_pressure = 1e-6
    stats.greatest_depth, stats.least_deadline_slack = 0.0, NEVER
    for task in run.candidates[: clock.candidates]:
        _include(instance, run, context, task)
    rank = NONE
    for _ in range(URGENT_TASKS):
        rank = next_member(run.ready, run.ready, rank)
        if rank == NONE:
            break
        _include(instance, run, context, instance.by_rank[rank])
    stats.chain = max(stats.longest_chain, clock.chain_end - clock.now)


@inline
def _include(instance: Instance, run: Episodes, context: EncoderContext, task: int) -> None:
    stats, facts, ahead = context.line_stats[0], instance.tasks[task], context.task_stats[task]
    stats.longest_chain = max(stats.longest_chain, facts.expected_duration + ahead.expected_tail)
    stats.backward_span = max(stats.backward_span, facts.expected_duration + ahead.backward_tail)
    stats.most_work = max(stats.most_work, facts.expected_duration + ahead.work_after)
    stats.most_pressure = max(stats.most_pressure, ahead.pressure_after)
    stats.greatest_depth = max(stats.greatest_depth, ahead.depth)
    slack = facts.latest_end - facts.shortest - run.clock[0].now
    stats.least_deadline_slack = min(stats.least_deadline_slack, slack)


@inline
def _measure_loads(instance: Instance, run: Episodes, context: EncoderContext) -> None:
    stats = context.line_stats[0]
    stats.mean_load = stats.peak_load = stats.peak_resource_load = 0.0
    for station in range(len(instance.stations)):
        load = expected_load(instance, run, station)
        stats.mean_load += load / len(instance.stations)
        stats.peak_load = max(stats.peak_load, load)
    idle, total = 0.0, 1e-9
    for resource in range(len(instance.resources)):
        if instance.resources[resource].reusable:
            load = resource_load(instance, run, resource)
            stats.peak_resource_load = max(stats.peak_resource_load, load)
            weight = (load / stats.unit) ** 2
            idle += (
                weight * run.resources[resource].free / max(instance.resources[resource].stock, 1)
            )
            total += weight
    stats.idle_resources = idle / total


@inline
def _find_rivals(instance: Instance, run: Episodes, context: EncoderContext) -> None:
    """List the rivals: tasks, about to arrive or held up, for which the station might wait."""
    stats, station, waiting = context.line_stats[0], run.clock[0].station, run.scratch_bits
    for word in range(len(waiting)):
        waiting[word] = run.ready[word] | run.incoming[word]
    # Tasks of other stations matter too where they compete for resources.
    within = waiting if stats.peak_resource_load > stats.peak_load / 2 else instance.able[station]
    stats.rivals, rank = 0, NONE
    for _ in range(2 * URGENT_TASKS):
        rank = next_member(waiting, within, rank)
        if rank == NONE or stats.rivals == RIVALS:
            break
        task = instance.by_rank[rank]
        if instance.tasks[task].shortest > 0 and not can_start(instance, run, task, station):
            context.rivals[stats.rivals] = task
            stats.rivals += 1
