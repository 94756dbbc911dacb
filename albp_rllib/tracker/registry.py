"""The versions and aliases of a registered model."""

import re
from functools import partial
from typing import TYPE_CHECKING

from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.tracker.lookup import every, unless_missing
from albp_rllib.tracker.model_names import PREVIOUS
from albp_rllib.tracker.redaction import redact
from albp_rllib.tracker.tags import LAST_HOLDER_TAG, LAST_MOVED_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion, RegisteredModel

_VERSIONS_LISTED = 12


def version_uri(name: str, version: int | str) -> str:
    return f"models:/{name}/{version}"


def versions_of(client: "MlflowClient", name: str) -> list["ModelVersion"]:
    """List the model's versions, the newest first."""
    # MLflow's filters cannot quote every name, so any odd sign is matched by a wildcard.
    like = f"name LIKE '{re.sub('[^A-Za-z0-9-]', '_', name)}'"
    matches = every(partial(client.search_model_versions, like))
    versions = [version for version in matches if version.name == name]
    return sorted(versions, key=lambda version: -int(version.version))


def holder_of(client: "MlflowClient", name: str, alias: str) -> int | None:
    model = unless_missing(client.get_registered_model, name)
    return int(model.aliases[alias]) if model and alias in model.aliases else None


def find_version(client: "MlflowClient", uri: str) -> "ModelVersion":
    """Look up `models:/NAME/VERSION` or `models:/NAME@ALIAS`. An error lists what exists."""
    path = uri.removeprefix("models:/").lstrip("/")
    name, mark, wanted = path.partition("/" if "/" in path else "@")
    model = _registered_model(client, name, uri)
    if mark == "@":
        number = model.aliases.get(wanted)
    elif wanted.isascii() and wanted.isdigit():
        number = int(wanted)
    else:  # MLflow's `latest`, or one of its stages
        is_latest = wanted.lower() == "latest"
        newest = model.latest_versions or ()
        staged = [v for v in newest if is_latest or v.current_stage.lower() == wanted.lower()]
        number = max((int(version.version) for version in staged), default=None)
    fetch = partial(client.get_model_version, name)
    if number and int(number) < 2**31 and (version := unless_missing(fetch, str(number))):
        return version
    selector = "alias" if mark == "@" else "version"
    fault = (
        f"{name!r} has no {selector} {wanted!r}" if wanted else "a version or an alias is missing"
    )
    raise InputError(f"{fault}; {_choices(client, model)}", uri)


def move_alias(client: "MlflowClient", name: str, alias: str, version: int) -> None:
    """Point the alias at a version.

    Its last holder becomes `@previous` first, so that no crash loses the way back.
    """
    holder = holder_of(client, name, alias)
    if holder is not None and holder != version:
        client.set_registered_model_tag(name, LAST_HOLDER_TAG + alias, str(holder))
        client.set_registered_model_tag(name, LAST_MOVED_TAG, alias)
        client.set_registered_model_alias(name, PREVIOUS, str(holder))
    client.set_registered_model_alias(name, alias, str(version))


def require_previous_of(client: "MlflowClient", name: str, alias: str) -> None:
    """Raise if `@previous`, which all aliases share, is the last holder of another alias."""
    tags = client.get_registered_model(name).tags
    moved, holder = tags.get(LAST_MOVED_TAG, alias), tags.get(LAST_HOLDER_TAG + alias)
    if moved != alias and holder_of(client, name, alias) is not None:
        fix = f"that of @{alias} was {version_uri(name, holder)}" if holder else "name a version"
        raise InputError(f"it is the last holder of @{moved}; {fix}", f"models:/{name}@{PREVIOUS}")


def _registered_model(client: "MlflowClient", name: str, uri: str) -> "RegisteredModel":
    if name.strip() and (model := unless_missing(client.get_registered_model, name)):
        return model
    names = [model.name for model in every(client.search_registered_models)]
    fix = (
        suggestion(name, names) if names else "check --tracking-uri, or use albp export --register"
    )
    raise InputError(
        f"no model {name!r} is registered in {redact(client.tracking_uri)}; {fix}", uri
    )


def _choices(client: "MlflowClient", model: "RegisteredModel") -> str:
    numbers = [str(version.version) for version in versions_of(client, model.name)]
    if not numbers:
        return "it has no versions, so register one with albp export --register"
    shown = ", ".join(numbers[:_VERSIONS_LISTED]) + ", ..." * (len(numbers) > _VERSIONS_LISTED)
    aliases = [f"@{alias} (version {number})" for alias, number in sorted(model.aliases.items())]
    examples = [version_uri(model.name, numbers[0])]
    examples += [f"models:/{model.name}@{alias}" for alias in sorted(model.aliases)[:1]]
    return (
        f"name one as {' or '.join(examples)}. Its versions: {shown}. "
        f"Its aliases: {', '.join(aliases) or 'none'}"
    )
