"""Where a policy came from, as its bundle's provenance holds it under `lineage`."""

from contextlib import suppress

from pydantic import BaseModel, ValidationError

from albp_rllib.policies.manifest import Manifest


class Parent(BaseModel):
    """The policy that training began with."""

    name: str
    checksum: str


class Lineage(BaseModel):
    """A policy's parent, and the order books that trained and selected it.

    Books are given by their digests, so a bundle shows nothing of their names or content.
    """

    parent: Parent | None = None
    commit: str | None = None
    training: list[str] = []
    validation: list[str] = []
    held_out: list[str] = []
    """The books of the final comparison, which ranks a sweep and may reject a checkpoint."""
    earlier: list[str] = []
    """The further books that trained or chose any of its ancestors."""

    @property
    def seen_books(self) -> set[str]:
        return {*self.training, *self.validation, *self.held_out, *self.earlier}


def lineage_of(manifest: Manifest) -> Lineage | None:
    """The bundle's lineage, or None if it was exported without one."""
    with suppress(KeyError, ValidationError):
        return Lineage.model_validate(manifest.provenance["lineage"])
    return None
