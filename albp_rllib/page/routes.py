"""The page's routes, added to the service. Only the page relies on them."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Depends, FastAPI, Request, Response

from albp_rllib.formats.text import MEGABYTE
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Document
from albp_rllib.model.parsing import parse_document
from albp_rllib.page import balancing, downloads, plants, policies, training
from albp_rllib.page.data import editing, files, uploads
from albp_rllib.page.desk import Desk, PlanRequest, PlantRequest, PolicyNaming
from albp_rllib.page.planning import history, orders, replanning, scheduling, what_ifs
from albp_rllib.page.refusals import page_refusal
from albp_rllib.page.searches import Listener, Searches
from albp_rllib.page.store.database import Database
from albp_rllib.serving.app import Settings, create_app
from albp_rllib.serving.documents import parse_body
from albp_rllib.serving.guards import read_body, token_check
from albp_rllib.serving.rollout.served import policy_of

_MOST_BODY_BYTES = uploads.MOST_BYTES * 3 // 2
"""The limit on a request's body. Base64 adds a third to the files."""
_TOO_LARGE = f"the files are over {uploads.MOST_BYTES // MEGABYTE} MB together; send fewer"

AnyRequest = TypeVar("AnyRequest", bound=Document)


class StopRequest(Document):
    search: str


class _Routes:
    """Registers routes that take JSON, and answer with JSON, a file or a search's JSON lines."""

    def __init__(self, database: Database, naming: PolicyNaming, searches: Searches) -> None:
        self.router = APIRouter(prefix="/page", include_in_schema=False)
        self._database, self._naming, self._searches = database, naming, searches
        # Matplotlib's style belongs to the whole process, so one thread writes all files.
        self._answering, self._writing = CapacityLimiter(8), CapacityLimiter(1)

    def answer(
        self, path: str, model: type[AnyRequest], work: Callable[[Desk, AnyRequest], Any]
    ) -> None:
        def as_json(desk: Desk, parsed: AnyRequest) -> bytes:
            return json.dumps(work(desk, parsed), separators=(",", ":")).encode()

        self._add(path, model, as_json, "application/json", self._answering)

    def file(
        self, path: str, model: type[AnyRequest], work: Callable[[Desk, AnyRequest], bytes]
    ) -> None:
        self._add(path, model, work, "application/octet-stream", self._writing)

    def search(
        self, path: str, model: type[AnyRequest], work: Callable[[Desk, AnyRequest, Listener], None]
    ) -> None:
        @self.router.post(path)
        async def route(request: Request) -> Response:
            desk, body = self._desk(request), await read_body(request, _MOST_BODY_BYTES, _TOO_LARGE)
            return self._searches.answer(
                request, lambda listener: work(desk, _parsed(model, body), listener)
            )

    def _add(
        self,
        path: str,
        model: type[AnyRequest],
        work: Callable[[Desk, AnyRequest], bytes],
        media_type: str,
        threads: CapacityLimiter,
    ) -> None:
        def respond(desk: Desk, body: bytes) -> Response:
            try:
                return Response(work(desk, _parsed(model, body)), media_type=media_type)
            except InputError as error:
                return Response(json.dumps(page_refusal(error)), 422, None, "application/json")

        @self.router.post(path)
        async def route(request: Request) -> Response:
            body = await read_body(request, _MOST_BODY_BYTES, _TOO_LARGE)
            return await to_thread.run_sync(respond, self._desk(request), body, limiter=threads)

    def _desk(self, request: Request) -> Desk:
        return Desk(self._database, policy_of(request), self._naming, request.app.state.keep_line)


def create_page(
    settings: Settings,
    database: Database,
    naming: PolicyNaming,
    searches: Searches,
    trainings: training.Trainings,
) -> FastAPI:
    app, routes = create_app(settings), _Routes(database, naming, searches)

    def about(desk: Desk, _: Document) -> dict[str, Any]:
        return {
            "policy": naming.name(desk.served),
            "searches": len(searches),
            "plants": plants.plant_list(desk),
            "most_files": uploads.MOST_FILES,
            "most_bytes": uploads.MOST_BYTES,
        }

    routes.answer("/about", Document, about)
    routes.answer("/stop", StopRequest, lambda _, parsed: searches.stop(parsed.search))
    routes.file("/backup", Document, lambda desk, _: desk.database.backup())
    routes.answer("/training", PlantRequest, trainings.status)
    routes.answer("/train", training.TrainRequest, trainings.start)
    routes.answer("/stop-training", PlantRequest, trainings.stop)
    routes.answer("/stop-using-policy", PlantRequest, training.stop_using_policy)
    routes.answer("/compare-policies", PlanRequest, policies.compare_policies)
    for add in (_add_plants, _add_plans, _add_balances):
        add(routes)
    guards = [Depends(token_check(settings.token))] if settings.token else []
    app.include_router(routes.router, dependencies=guards)
    return app


def _add_plants(routes: _Routes) -> None:
    routes.answer("/new-plant", files.NewPlantRequest, files.new_plant)
    routes.answer("/plant", PlantRequest, plants.open_plant)
    routes.answer("/news", PlantRequest, plants.plant_if_changed)
    routes.answer("/rename-plant", plants.NameRequest, plants.rename_plant)
    routes.answer("/delete-plant", PlantRequest, plants.delete_plant)
    routes.answer("/files", files.FilesRequest, files.change_files)
    routes.answer("/discard-files", PlantRequest, files.discard_draft)
    routes.answer("/reading", PlantRequest, files.reading_of)
    routes.answer("/editable", PlantRequest, editing.editable)
    routes.answer("/edit", editing.EditRequest, editing.edit)
    routes.file("/template", downloads.TemplateRequest, downloads.template)


def _add_plans(routes: _Routes) -> None:
    routes.search("/schedule", scheduling.SearchRequest, scheduling.schedule)
    routes.search("/replan", replanning.ReplanRequest, replanning.replan)
    routes.search("/what-if", what_ifs.WhatIfRequest, what_ifs.try_changes)
    routes.search("/outlook", orders.OutlookRequest, orders.outlook)
    routes.answer("/move", replanning.MoveRequest, replanning.move)
    routes.answer("/waits", orders.WaitsRequest, orders.waits)
    routes.answer("/promise", orders.PromiseRequest, orders.promise_a_date)
    routes.answer("/plan", PlanRequest, history.open_plan)
    routes.answer("/use-plan", history.VersionRequest, history.use_plan)
    routes.answer("/publish-plan", history.VersionRequest, history.publish_plan)
    routes.answer("/name-plan", history.PlanNameRequest, history.name_plan)
    routes.answer("/compare-plans", history.ComparisonRequest, history.compare_plans)
    routes.answer("/plan-command", PlanRequest, downloads.plan_command)
    routes.file("/plan-file", downloads.PlanFileRequest, downloads.plan_file)
    routes.file("/lists", downloads.ListsRequest, downloads.lists_file)


def _add_balances(routes: _Routes) -> None:
    routes.search("/balance", balancing.BalanceRequest, balancing.balance)
    routes.answer("/open-balance", PlantRequest, balancing.open_balance)
    routes.answer("/edit-balance", balancing.EditRequest, balancing.edit)
    routes.answer("/undo-balance", PlantRequest, balancing.undo)
    routes.file("/balance-file", balancing.FileRequest, balancing.balance_file)


def _parsed(model: type[AnyRequest], body: bytes) -> AnyRequest:
    return parse_document(model, parse_body(body))
