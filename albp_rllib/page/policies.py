"""The policy that plans a plant: its own if it has trained one, and else the server's."""

import zipfile
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from albp_rllib.page.desk import Desk, PlanRequest
from albp_rllib.page.store.rows import Plant, Training
from albp_rllib.policies.bundle import Policy, load_policy, shipped_like
from albp_rllib.policies.stored import run_policy_uri
from albp_rllib.solvers.solve import solve


def policy_for(desk: Desk, plant: Plant) -> tuple[Policy, list[str]]:
    """The policy, and the options that name it on the command line."""
    if plant.training is None:
        return desk.served, desk.naming.arguments(desk.served)
    with desk.records() as records:
        training = records.get(Training, plant.training)
        bundle = records.content(plant.id, training.bundle or "")
    with TemporaryDirectory(prefix="albp-policy-") as folder:
        zipfile.ZipFile(BytesIO(bundle)).extractall(folder)
        policy = load_policy(folder)
    run, store = training.outcome["run_id"], training.outcome["tracking_uri"]
    return policy, ["--policy", run_policy_uri(run), "--tracking-uri", store]


def zipped(folder: Path) -> bytes:
    with zipfile.ZipFile(buffer := BytesIO(), "w") as archive:
        for file in sorted(folder.iterdir()):
            archive.write(file, file.name)
    return buffer.getvalue()


def compare_policies(desk: Desk, request: PlanRequest) -> list[dict[str, Any]]:
    """Compare one pass of the plant's policy, the shipped one and the best rule.

    A search would hide the differences between the policies.
    """
    plan, inputs, _ = desk.version(request.plan)
    with desk.records() as records:
        plant = records.get(Plant, plan.plant)
    policy, line, state = policy_for(desk, plant)[0], inputs.line, inputs.state
    shipped = shipped_like(policy)
    schedules = {
        "Your policy": solve(line, method="policy", policy=policy, state=state),
        "The shipped policy": solve(line, method="policy", policy=shipped, state=state),
        "The best dispatching rule": solve(line, method="rule", state=state),
    }
    return [
        {
            "name": name,
            "cost": schedule.cost_or_makespan,
            "makespan": schedule.makespan,
            "late_orders": sum(
                order.tardiness > 0 for order in (*schedule.orders, *schedule.due_tasks)
            ),
        }
        for name, schedule in schedules.items()
    ]
