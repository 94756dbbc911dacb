"""The names under which a policy can be registered, and fetched again."""

from albp_rllib.model.errors import InputError

_LONGEST = 256


def require_model_name(name: str) -> None:
    """MLflow registers more than it can read back from `models:/NAME/VERSION`."""
    is_plain = name.isprintable() and name == name.strip() and set(name).isdisjoint("/:@?#%\\")
    if not (is_plain and name.strip(".") and len(name) <= _LONGEST):
        raise InputError(
            f"model name {name[:_LONGEST]!r} cannot stand in a URI; use up to {_LONGEST} "
            "characters, without / : @ ? # % \\ or spaces at the ends"
        )
