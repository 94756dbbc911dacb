"""The OpenAPI description of routes that read their own bodies."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel

from albp_rllib.formats.what_if_changes import WhatIfChanges
from albp_rllib.model.lines.balance_rules import Restriction
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.state import State
from albp_rllib.serving.documents import Refusal

_REFERENCE = "#/components/schemas/{model}"

REFUSALS: dict[int | str, dict[str, Any]] = {
    401: {"model": Refusal, "description": "The token is missing or wrong"},
    413: {"model": Refusal, "description": "The body is too large"},
    422: {"model": Refusal, "description": "Bad input, or more tasks or samples than the limit"},
    503: {"model": Refusal, "description": "Too many requests are waiting"},
}


def described(body: type[BaseModel], example: Line, **example_fields: Any) -> dict[str, Any]:
    """The decorator arguments of a route with this body. `example_fields` complete its example."""
    schema = body.model_json_schema(ref_template=_REFERENCE)
    schema.pop("$defs", None)
    for name in schema["properties"].keys() & {"line", "state"}:
        schema["properties"][name] = {"$ref": f"#/components/schemas/{name.title()}"}
    content = {
        "schema": schema,
        "example": {"line": example.to_dict(), **(example_fields or {"state": {"now": 0}})},
    }
    request_body = {"required": True, "content": {"application/json": content}}
    return {"responses": REFUSALS, "openapi_extra": {"requestBody": request_body}}


def add_documents(app: FastAPI) -> None:
    """Add the documents' schemas. Call it after adding all routes, as FastAPI caches the result."""
    schemas = app.openapi()["components"]["schemas"]
    for document in (Line, State, Restriction, WhatIfChanges):
        schema = document.model_json_schema(ref_template=_REFERENCE)
        schemas.update({**schema.pop("$defs", {}), document.__name__: schema})
