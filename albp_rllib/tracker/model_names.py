"""The names and aliases under which a policy can be registered, and fetched again."""

import re

from albp_rllib.model.errors import InputError

PREVIOUS = "previous"
"""The alias of the version that the most recently moved alias held before."""
_LONGEST_NAME, _LONGEST_ALIAS = 256, 200


def require_model_name(name: str) -> None:
    """Raise unless the name fits in `models:/NAME/VERSION`. MLflow also registers other names."""
    is_plain = set(name).isdisjoint("/:@?\t\r\n\0") and name.strip() not in ("", ".", "..")
    if not is_plain or len(name) > _LONGEST_NAME:
        raise InputError(
            f"model name {name[:_LONGEST_NAME]!r} cannot stand in a URI; use one line of up to "
            f"{_LONGEST_NAME} characters, without / : @ or ?"
        )


def require_alias(alias: str) -> None:
    if alias == PREVIOUS:
        raise InputError(f"alias {alias!r} is kept for an alias's last holder; choose another")
    is_reserved = alias.lower() == "latest" or re.fullmatch(r"[vV]\d+", alias)
    if is_reserved or not re.fullmatch(rf"[\w-]{{1,{_LONGEST_ALIAS}}}", alias):
        raise InputError(
            f"alias {alias[:_LONGEST_ALIAS]!r} is not allowed by MLflow; use letters, digits, - "
            "and _, as in 'live', but not 'latest' or a version such as 'v2'"
        )
