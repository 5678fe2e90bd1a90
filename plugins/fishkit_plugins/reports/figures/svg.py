"""A picture as SVG. Text stays text, so that it can be searched and edited, and shows in any script."""

from __future__ import annotations

import functools
from html import escape

import numpy as np
from matplotlib.markers import MarkerStyle

from fishkit_plugins.reports.figures.shapes import Dots, Fill, Label, Picture, Shape, Stroke, runs

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
# Dots within one path do not darken each other, so faint ones are dealt among several.
_FAINT_PATHS = 16
_MOST_DOTS = 5000


def svg_file(picture: Picture) -> bytes:
    size = f'width="{picture.width:.1f}pt" height="{picture.height:.1f}pt"'
    return _svg(picture, f' xmlns="http://www.w3.org/2000/svg" {size}').encode()


def svg_element(picture: Picture) -> str:
    """For a page, which sets its size."""
    return _svg(picture, ' preserveAspectRatio="xMinYMin"')


def _svg(picture: Picture, attributes: str) -> str:
    return (
        f'<svg{attributes} viewBox="0 0 {picture.width:.1f} {picture.height:.1f}" '
        'font-family="DejaVu Sans, Verdana, sans-serif" stroke-linejoin="round">'
        f'<rect width="100%" height="100%" fill="#fff"/>{"".join(map(_element, picture.shapes))}</svg>'
    )


def _element(shape: Shape) -> str:
    if isinstance(shape, Label):
        return _text(shape)
    faint = f' opacity="{shape.opacity:.2g}"' if shape.opacity < 1 else ""
    if isinstance(shape, Stroke):
        dash = f' stroke-dasharray="{" ".join(map(str, shape.dash))}"' if shape.dash else ""
        style = f'fill="none" stroke="{shape.colour}" stroke-width="{shape.width}"{dash}{faint}'
        return f'<path d="{"".join(map(_through, runs(shape.xy)))}" {style}/>'
    if isinstance(shape, Fill):
        return f'<path d="{"z".join(map(_through, shape.xy))}z" fill="{shape.colour}"{faint}/>'
    return _dots(shape, faint)


def _through(xy: np.ndarray) -> str:
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in xy.tolist())


def _dots(dots: Dots, faint: str) -> str:
    xy = dots.xy
    if len(xy) > _MOST_DOTS:
        # Dots that lie on one another would only swell the file.
        xy = xy[np.unique(np.round(xy / (dots.size / 2)), axis=0, return_index=True)[1]]
    edge = f' stroke="{dots.edge}" stroke-width="{dots.edge_width:.1f}"' if dots.edge else ""
    outline, count = _marker(dots.marker, dots.size), min(_FAINT_PATHS, len(xy)) if faint else 1
    paths = ("".join(f"M{x:.1f} {y:.1f}{outline}" for x, y in xy[n::count].tolist()) for n in range(count))
    return "".join(f'<path d="{path}" fill="{dots.colour}"{edge}{faint}/>' for path in paths)


@functools.cache
def _marker(name: str, size: float) -> str:
    """Its outline, relative to its centre."""
    if name == "o":
        return f"m0 {-size / 2:g}a{size / 2:g} {size / 2:g} 0 1 0 .01 0z"
    style = MarkerStyle(name)
    corners = style.get_transform().transform(style.get_path().vertices)[:-1] * [size, -size]
    return "m" + " ".join(f"{x:.2f} {y:.2f}" for x, y in np.diff(corners, axis=0, prepend=0)) + "z"


def _text(label: Label) -> str:
    x, y = label.xy
    style = f'font-size="{label.size:.3g}" text-anchor="{_ANCHORS[label.across]}" fill="{label.colour}"'
    style += ' font-weight="bold"' * label.bold
    style += f' transform="rotate({-label.angle:g} {x:.1f} {y:.1f})"' * bool(label.angle)
    return "".join(
        f'<text x="{x:.1f}" y="{y + drop:.1f}" {style}>{escape(line, quote=False)}</text>'
        for line, drop in label.baselines()
    )
