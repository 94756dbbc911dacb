"""The tables and charts behind a result's methods. Their libraries load on the first call."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def as_frame(result: Any, table: str) -> "pd.DataFrame":
    from albp_rllib.api.frames import frame_of

    return frame_of(result, table)


def as_html(result: Any) -> str:
    from albp_rllib.plots.notebook import html_of

    return html_of(result)
