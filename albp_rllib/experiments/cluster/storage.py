"""A folder that the driver and the workers share: a path, or a prefix in S3."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from pydantic import BaseModel, ValidationError

from albp_rllib.formats.atomic import atomic_path, real_path
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.redaction import redact

Stored = TypeVar("Stored", bound=BaseModel)


@dataclass(frozen=True)
class Folder:
    """A local or S3 folder. Writes are atomic, so a killed process leaves the previous file."""

    uri: str

    @classmethod
    def at(cls, location: str) -> "Folder":
        if redact(location) != location:
            raise InputError(
                f"cluster.storage: {redact(location)!r} holds credentials, which would be logged; "
                "put them in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY on every node"
            )
        if location.startswith("s3://"):
            return cls(location)
        if "://" in location.removeprefix("file://"):
            raise InputError(f"cluster.storage: {location!r} is unknown; give a path or s3://")
        return cls(str(real_path(location.removeprefix("file://"))))

    def __truediv__(self, name: str) -> "Folder":
        base, mark, query = self.uri.partition("?") if self._in_s3 else (self.uri, "", "")
        return Folder(f"{base.rstrip('/')}/{name}{mark}{query}")

    def read(self, name: str) -> bytes | None:
        files, path = self._locate(name)
        with suppress(FileNotFoundError), files.open_input_stream(path, compression=None) as stream:
            return bytes(stream.read())
        return None

    def write(self, name: str, data: bytes) -> None:
        files, path = self._locate(name)
        if self._in_s3:
            with files.open_output_stream(path, compression=None) as stream:
                stream.write(data)
        else:
            with atomic_path(path) as draft:
                draft.write_bytes(data)

    def delete(self, name: str) -> None:
        files, path = self._locate(name)
        with suppress(FileNotFoundError):
            files.delete_file(path)

    def load(self, name: str, model: type[Stored]) -> Stored | None:
        data = self.read(name)
        try:
            return None if data is None else model.model_validate_json(data)
        except ValidationError:
            raise InputError(
                f"is damaged, or not an {model.model_fields['format'].default} document; "
                "restore it, or upgrade albp-rllib if a newer version wrote it",
                (self / name).uri,
            ) from None

    def save(self, name: str, document: BaseModel) -> None:
        self.write(name, document.model_dump_json().encode())

    @property
    def s3_endpoint(self) -> str | None:
        """The server that `?endpoint_override=` names."""
        options = dict(parse_qsl(self.uri.partition("?")[2])) if self._in_s3 else {}
        server = options.get("endpoint_override")
        if server and "://" not in server:
            return f"{options.get('scheme', 'https')}://{server}"
        return server

    @property
    def _in_s3(self) -> bool:
        return self.uri.startswith("s3://")

    def _locate(self, name: str) -> tuple[Any, str]:
        from pyarrow import fs

        if not self._in_s3:
            return fs.LocalFileSystem(), f"{self.uri}/{name}"
        path, mark, query = self.uri.removeprefix("s3://").partition("?")
        return _bucket(f"s3://{path.partition('/')[0]}{mark}{query}"), f"{path.rstrip('/')}/{name}"


@cache
def _bucket(uri: str) -> Any:
    from pyarrow import fs

    return fs.FileSystem.from_uri(uri)[0]
