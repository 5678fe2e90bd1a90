"""A picture as PNG, painted by matplotlib's renderer."""

from __future__ import annotations

import struct
import zlib
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from fishkit_plugins.reports.figures.lettering import families_for, outline, width_of
from fishkit_plugins.reports.figures.shapes import Fill, Label, Picture, Shape, Stroke

_DPI = 300
# The renderer refuses a very long line, so that is drawn in pieces.
_LONGEST_LINE = 10_000


def png_file(picture: Picture) -> bytes | None:
    """None if no installed font has some letter, which would be drawn as a box."""
    if not families_for("".join(shape.text for shape in picture.shapes if isinstance(shape, Label)))[1]:
        return None
    scale = _DPI / 72
    width, height = round(picture.width * scale), round(picture.height * scale)
    renderer = RendererAgg(width, height, _DPI)
    pixels = np.asarray(renderer.buffer_rgba())
    pixels.fill(255)
    to_pixels = Affine2D().scale(scale, -scale).translate(0, height)
    for shape in picture.shapes:
        _paint(renderer, shape, to_pixels)
    return _encoded(pixels)


def _paint(renderer: Any, shape: Shape, to_pixels: Affine2D) -> None:
    pen = renderer.new_gc()
    pen.set_snap(False)
    pen.set_linewidth(0)
    if isinstance(shape, Label):
        for line, drop in shape.baselines():
            back = (
                width_of(line, shape.size, shape.bold) * {"left": 0, "center": 0.5, "right": 1}[shape.across]
            )
            place = Affine2D().scale(shape.size, -shape.size).translate(-back, drop).rotate_deg(-shape.angle)
            place = Affine2D(to_pixels.get_matrix() @ place.translate(*shape.xy).get_matrix())
            renderer.draw_path(pen, outline(line, shape.bold), place, to_rgba(shape.colour))
        return
    colour = to_rgba(shape.colour, shape.opacity)
    if isinstance(shape, Stroke):
        pen.set_foreground(colour)
        pen.set_linewidth(shape.width)
        pen.set_dashes(0, shape.dash or None)
        for start in range(0, len(shape.xy), _LONGEST_LINE):
            renderer.draw_path(pen, Path(shape.xy[start : start + _LONGEST_LINE + 1]), to_pixels)
    elif isinstance(shape, Fill):
        renderer.draw_path(pen, Path.make_compound_path_from_polys(shape.xy), to_pixels, colour)
    else:
        pen.set_foreground(shape.edge or colour)
        pen.set_linewidth(shape.edge_width)
        marker = MarkerStyle(shape.marker)
        sized = marker.get_transform() + Affine2D().scale(shape.size * _DPI / 72)
        renderer.draw_markers(pen, marker.get_path(), sized, Path(shape.xy), to_pixels, colour)


def _encoded(pixels: np.ndarray) -> bytes:
    """Pillow tries five filters on every row, which takes thrice as long and saves nothing on flat colour."""
    height, width, _ = pixels.shape
    # Each row starts with its filter, which is none.
    rows = np.zeros((height, 1 + 4 * width), dtype=np.uint8)
    rows[:, 1:] = pixels.reshape(height, -1)
    to_a_metre = round(_DPI / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),
        b"pHYs": struct.pack(">2IB", to_a_metre, to_a_metre, 1),
        b"IDAT": zlib.compress(rows.data, 1),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
