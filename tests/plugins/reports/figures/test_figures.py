import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest

from fishkit import Chart, Layer
from fishkit_plugins.reports.charts.axis import Axis
from fishkit_plugins.reports.charts.plot import resolve
from fishkit_plugins.reports.figures import figure
from fishkit_plugins.reports.figures.palette import Palette


def plot_of(table, *layers, **keywords):
    return resolve(Chart("c", "Title", "Across", "Up (t)", layers, **keywords), {"t": pd.DataFrame(table)})


def lines_by(name, keys):
    rows = [
        {"year": year, "b": n + year % 2, name: key} for n, key in enumerate(keys) for year in (2000, 2001)
    ]
    return plot_of(rows, Layer("line", "t", "year", "b", by=name))


def texts(plot):
    drawing = ElementTree.fromstring(figure.draw(plot, "salt", with_png=False).svg)
    return [element.text for element in drawing.findall(".//{*}text")]


@pytest.mark.parametrize(
    ("years", "values", "drawn"),
    [
        ([2000, 2001, 2002], [1, None, 3], [1, np.nan, 3]),
        ([2000, 2001, 2004], [1, 2, 3], [1, 2, np.nan, 3]),
        ([2000, 2005, 2010], [1, 2, 3], [1, 2, 3]),
        ([2000, 2001, 2002], [1, np.inf, 0], [1, np.nan, 0]),
    ],
)
def test_a_null_or_a_missing_year_breaks_a_line(years, values, drawn):
    [trace] = plot_of({"year": years, "b": values}, Layer("line", "t", "year", "b")).traces
    np.testing.assert_array_equal(trace.y, drawn)


def test_a_year_between_two_gaps_is_still_seen():
    plot = plot_of({"year": range(4), "b": [1, None, 2, 3]}, Layer("line", "t", "year", "b"))
    [line] = figure._figure(plot).axes[0].lines
    assert line.get_markevery() == [True, False, False, False]


def test_a_calendar_leaves_a_missing_year_blank():
    table = {"year": [2003, 2000, 2001], "quarter": "Q1", "top": ["sardine", "mackerel", "sardine"]}
    [mesh] = (
        figure._figure(plot_of(table, Layer("heatmap", "t", "year", "quarter", value="top")))
        .axes[0]
        .collections
    )
    assert mesh.get_array().tolist() == [[0, 1, None, 1]]


def test_rival_bars_stand_side_by_side_from_zero():
    table = {"year": [2000, 2000], "catch": [5, 7], "gear": ["a", "b"]}
    axes = figure._figure(plot_of(table, Layer("bars", "t", "year", "catch", by="gear"))).axes[0]
    boxes = [bars.get_paths()[0].get_extents().extents for bars in axes.collections]
    np.testing.assert_allclose(boxes, [[1999.6, 0, 2000, 5], [2000, 0, 2000.4, 7]])
    assert axes.get_ylim()[0] == 0


def test_an_interval_lies_on_the_row_of_its_name_within_the_axis():
    table = {"fit": ["a", "b"], "low": [None, 2], "high": [None, 90], "msy": [5, 3]}
    layers = Layer("range", "t", "low", "fit", upper="high"), Layer("points", "t", "msy", "fit")
    axes = figure._figure(plot_of(table, *layers)).axes[0]
    row = {label.get_text(): label.get_position()[1] for label in axes.get_yticklabels()}["b"]
    assert axes.collections[0].get_paths()[1].vertices.tolist() == [[2, row], [90, row]]
    assert axes.get_xlim()[1] > 90


@pytest.mark.parametrize(
    ("high", "drawn", "label"), [(1e39, 20, "Across (intervals cut at 20)"), (90, 90, "Across")]
)
def test_a_runaway_interval_is_cut_and_the_axis_says_so(high, drawn, label):
    table = {"fit": ["a", "b"], "low": [4, 2], "high": [6, high], "msy": [5, 3]}
    plot = plot_of(table, Layer("range", "t", "low", "fit", upper="high"), Layer("points", "t", "msy", "fit"))
    assert (plot.traces[0].upper.tolist(), plot.traces[1].x.tolist(), plot.x.label) == (
        [6, drawn],
        [5, 3],
        label,
    )


def test_tick_labels_say_where_they_stand_in_any_units():
    rng = np.random.default_rng(1)
    for _ in range(500):
        low = rng.normal() * 10.0 ** rng.integers(-12, 15)
        high = low + abs(low) * 10 ** rng.uniform(-8, 2)
        ticks = Axis("").ticks(low, high, 7)
        assert 2 <= len(ticks) <= 8
        for place, label in ticks.items():
            assert float(label.replace(",", "")) == pytest.approx(place, rel=0, abs=(high - low) * 1e-4)


def test_axes_carry_their_labels_and_years_have_no_separator():
    found = texts(plot_of({"year": [2000, 2002], "b": [0, 3e6]}, Layer("line", "t", "year", "b")))
    assert {"Across", "Up (t)", "2001", "1,000,000"} <= set(found)


@pytest.mark.parametrize(
    ("by", "keys", "legend"),
    [
        ("species", ["sardine", "_other"], ["sardine", "_other"]),
        ("level", [1.0, 0.9125, 0.9127], ["level 0.9125", "level 0.9127", "level 1"]),
        ("level", range(11), [f"level {n}" for n in range(0, 11, 2)]),
        ("vessel", range(20), ["each vessel (20 in all)"]),
        ("stock", [f"s{n}" for n in range(400)], ["each stock (400 in all)"]),
    ],
)
def test_the_legend_stays_short_however_many_the_series(by, keys, legend):
    assert [entry.text for entry in Palette(lines_by(by, keys)).legend()] == legend


def test_named_series_all_look_different_and_keep_their_looks_between_charts():
    names = [f"species {n}" for n in range(14)]
    looks = [
        {e.text: e.look for e in Palette(lines_by("species", order)).legend()}
        for order in (names, names[::-1])
    ]
    assert looks[0] == looks[1]
    assert len({(look.colour, look.dash) for look in looks[0].values()}) == 14


def test_a_series_keeps_its_colour_where_another_has_nothing_to_draw():
    table = {"fit": ["a", "b"], "verdict": ["usable", "doubtful"], "msy": [1, 2], "status": [1, None]}
    plots = [plot_of(table, Layer("points", "t", x, "fit", by="verdict")) for x in ("msy", "status")]
    both, alone = ({entry.text: entry.look for entry in Palette(plot).legend()} for plot in plots)
    assert alone == {"usable": both["usable"]}


def test_names_stay_text_whatever_the_users_matplotlib_settings():
    names = ["$\\frac{$ <b>", "மத்தி", "沙丁鱼"]
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        assert set(names) <= set(texts(lines_by("species", names)))


def test_no_png_is_made_with_boxes_for_letters():
    assert figure.draw(lines_by("species", ["\U0010fffe", "b"]), "", with_png=True).png is None
    assert figure.draw(lines_by("species", ["σαρδέλα", "b"]), "", with_png=True).png.startswith(b"\x89PNG")


def test_long_labels_stay_inside_the_figure():
    name = "A very long name of a species (Sardinella longiceps Valenciennes), number "
    table = {"name": [name + n for n in "123"], "b": [1e9, 2e9, 3e9]}
    chart = Chart("c", "", name, name, [Layer("bars", "t", "name", "b", label=name * 2)])
    drawn = figure._figure(resolve(chart, {"t": pd.DataFrame(table)}))
    width, height = drawn.get_size_inches()
    box = drawn.get_tightbbox()
    assert 0 <= box.x0 < box.x1 <= width
    assert 0 <= box.y0 < box.y1 <= height
    assert [label.get_text()[-1] for label in drawn.axes[0].get_yticklabels()] == list("123")


def test_a_cloud_of_points_does_not_swell_the_file():
    cloud = dict(zip("xy", np.random.default_rng(1).normal(size=(2, 30_000)), strict=True))
    svg = figure.draw(plot_of(cloud, Layer("points", "t", "x", "y")), "", with_png=False).svg
    assert len(re.findall("<use", svg)) < 50
