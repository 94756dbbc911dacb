"""Running the user's code, and turning its exceptions into errors that name the place."""

import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from albp_rllib.model.errors import InputError
from albp_rllib.rl.own.sources import COPY_PREFIX


def attempt(action: Callable[[], Any], doing: str, fix: str) -> Any:
    try:
        return action()
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if COPY_PREFIX in f.filename]
        place = f" at {Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else ""
        reason = " ".join(str(error).split())[:300]
        raise InputError(
            f"{doing} raised {type(error).__name__}{place} ({reason}); {fix}"
        ) from None
