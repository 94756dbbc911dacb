"""`bundle.json`: what a policy bundle holds and where it came from."""

import hashlib
from typing import Any, Literal

from albp_rllib.model.fields import Document
from albp_rllib.model.lines.line import Line

MANIFEST_FILE = "bundle.json"
LATEST_ENCODER = 4


class Manifest(Document):
    format: Literal["albp-bundle/1", "albp-bundle/2"] = "albp-bundle/1"
    """Version 2 adds the kind `plant`. The other kinds are written as version 1."""
    kind: Literal["general", "paper", "plant"]
    encoder: int
    """The version of the observation that the networks expect."""
    networks: dict[str, str]
    """The SHA-256 of each `<name>.onnx`."""
    settings: dict[str, Any] = {}
    line: Line | None = None
    """The one line that a `paper` policy can schedule."""
    provenance: dict[str, Any] = {}

    @property
    def checksum(self) -> str:
        """The SHA-256 of its one network, or of the checksums of its several."""
        first, *rest = (self.networks[name] for name in sorted(self.networks))
        return hashlib.sha256("".join([first, *rest]).encode()).hexdigest() if rest else first
