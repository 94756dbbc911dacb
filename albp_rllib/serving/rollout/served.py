"""The policy that one worker answers with."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from threading import Event, Lock, Thread
from urllib.parse import quote

from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from albp_rllib.formats.lines import read_line
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.serving.dispatch import dispatch
from albp_rllib.serving.rollout.stage import Stage
from albp_rllib.solvers.solve import solve

POLICY_HEADER = b"x-albp-policy"
WARM_UP_SAMPLES = 40
"""Samples in the warm-up: enough to reach every kernel of the search."""
_POLL_SECONDS = 0.1


def warmed_up(policy: Policy) -> Policy:
    """Solve an example, so that the first request is fast and a broken policy fails here."""
    example = policy.manifest.line or read_line("paper")
    solve(example, method="policy", policy=policy, samples=WARM_UP_SAMPLES)
    dispatch(example, None, policy)
    return policy


class ServedPolicy:
    def __init__(self, stage: Stage | None) -> None:
        """Load the stage's live policy or, without a stage, the shipped one."""
        self._stage, self._loading = stage, Lock()
        self._follows = bool(stage and stage.status())
        self._ready: dict[str, Policy] = {}
        slot = stage and stage.live()
        self._policy = self._loaded(slot) if slot else warmed_up(load_policy())

    def current(self) -> Policy:
        """The live policy, looked up per request so that all workers switch at the same moment."""
        if self._follows and self._stage and (slot := self._stage.live()):
            self._policy = self._ready.get(slot) or self._loaded(slot)
        return self._policy

    @asynccontextmanager
    async def following(self, _: object) -> AsyncIterator[None]:
        """While the app runs, a thread warms up whatever policy is offered."""
        stop = Event()
        if self._follows:
            Thread(target=self._follow, args=[stop], daemon=True).start()
        try:
            yield
        finally:
            stop.set()

    def _follow(self, stop: Event) -> None:
        tried = None
        while self._stage and not stop.wait(_POLL_SECONDS):
            if (slot := self._stage.offered()) and slot != tried:
                tried = slot
                try:
                    self._loaded(slot)
                except Exception as error:
                    logging.getLogger(__name__).warning(f"a worker cannot load a policy: {error}")

    def _loaded(self, slot: str) -> Policy:
        assert self._stage is not None
        with self._loading:
            if slot not in self._ready:
                policy, live = warmed_up(self._stage.load(slot)), self._stage.live()
                self._ready = {k: v for k, v in self._ready.items() if k == live} | {slot: policy}
                self._stage.mark_ready(slot)
            return self._ready[slot]


class WithPolicy:
    """Middleware that gives each request one policy, and names that in the reply."""

    def __init__(self, app: ASGIApp, served: ServedPolicy) -> None:
        self.app, self.served = app, served

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["policy"] = policy = self.served.current()

        async def send_with_name(message: Message) -> None:
            if message["type"] == "http.response.start":
                name = quote(policy.name, safe=":/").encode()
                message["headers"] = [*message.get("headers", ()), (POLICY_HEADER, name)]
            await send(message)

        await self.app(scope, receive, send_with_name)


def policy_of(request: HTTPConnection) -> Policy:
    return request.scope["policy"]
