"""A figure as SVG, in half the time of `savefig`.

That draws each figure twice, once for its layout, and shapes every text to measure it.
"""

import io
from functools import cache
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ft2font import LoadFlags

_POINTS_PER_INCH = 72
_ASCENT, _DESCENT, _LINE_GAP = 0.76, 0.24, 0.2
"""Of DejaVu Sans, as shares of the font size."""


def render_svg(figure: Figure) -> str:
    text, dpi, canvas = io.StringIO(), figure.dpi, figure.canvas
    width, height = figure.get_size_inches() * _POINTS_PER_INCH
    no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    renderer = _Renderer(width, height, text, metadata=no_metadata)
    try:
        _Canvas(figure).renderer, figure.dpi = renderer, _POINTS_PER_INCH
        figure.draw(renderer)
    finally:
        figure.set_canvas(canvas)
        figure.dpi = dpi
    renderer.finalize()
    return text.getvalue()


class _Canvas(FigureCanvasBase):
    """Lets the layout measure with the renderer that then draws."""

    renderer: RendererSVG

    def get_renderer(self) -> RendererSVG:
        return self.renderer


class _Renderer(RendererSVG):
    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        """Add up the letters' widths. The viewer's fonts draw the text, so kerning is unknown."""
        if ismath:
            return super().get_text_width_height_descent(s, prop, ismath)
        weight, size = prop.get_weight(), prop.get_size_in_points()
        width = sum(_advance(weight, letter) for letter in s)
        return width * size, (_ASCENT + _DESCENT) * size, _DESCENT * size

    def _get_font_height_metrics(self, prop: FontProperties) -> tuple[float, float, float]:
        """Matplotlib would otherwise read these from the font's file for every text."""
        size = prop.get_size_in_points()
        return _ASCENT * size, _DESCENT * size, _LINE_GAP * size


@cache
def _advance(weight: int | str, letter: str) -> float:
    """A letter's width as a share of the font size. One that the font lacks counts as square."""
    font = get_font(findfont(FontProperties(family="DejaVu Sans", weight=weight)))
    if not font.get_char_index(ord(letter)):
        return 1.0
    font.set_size(100, _POINTS_PER_INCH)
    return font.load_char(ord(letter), flags=LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100
