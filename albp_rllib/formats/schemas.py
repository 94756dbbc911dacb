"""JSON Schemas of the documents: `python -m albp_rllib.formats.schemas docs/schemas`."""

import json
import sys
from pathlib import Path
from typing import Any, get_args

from pydantic.json_schema import GenerateJsonSchema

from albp_rllib.formats.atomic import write_text
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State


class _WithoutTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schemas() -> dict[str, dict[str, Any]]:
    """The newest versions' schemas by file name, such as line-2.json for `albp-line/2`.

    Each accepts the older versions too. The schemas of those are published, and never change.
    """
    by_file = {}
    for model in (Line, State, Schedule, Balance):
        version = get_args(model.model_fields["format"].annotation)[-1]
        schema = model.model_json_schema(schema_generator=_WithoutTitles)
        name = version.removeprefix("albp-").replace("/", "-") + ".json"
        by_file[name] = {"$schema": GenerateJsonSchema.schema_dialect, **schema, "title": version}
    return by_file


if __name__ == "__main__":
    for file_name, content in schemas().items():
        write_text(Path(sys.argv[1], file_name), json.dumps(content, indent=2) + "\n")
