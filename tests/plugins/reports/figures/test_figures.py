import io
import itertools
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from fishkit import Brief, Chart, Guide, Layer, Result
from fishkit_plugins.reports.charts.axis import Axis
from fishkit_plugins.reports.charts.plot import resolve
from fishkit_plugins.reports.figures.axes import figure_of
from fishkit_plugins.reports.figures.layout import FULL, PANEL, picture
from fishkit_plugins.reports.figures.lettering import width_of
from fishkit_plugins.reports.figures.palette import TONES, Palette
from fishkit_plugins.reports.figures.png import png_file
from fishkit_plugins.reports.figures.shapes import Dots, Fill, Label
from fishkit_plugins.reports.figures.svg import svg_file


def plot_of(table, *layers, brief=None, **keywords):
    chart = Chart("c", "Title", "Across", "Up (t)", layers, **keywords)
    return resolve(chart, Result(tables={"t": pd.DataFrame(table)}, brief=brief))


def axes_of(plot):
    return figure_of(plot, None).axes[0]


def drawn(plot, kind):
    return [shape for shape in picture(plot).shapes if isinstance(shape, kind)]


def lines_by(name, keys):
    rows = [
        {"year": year, "b": n + year % 2, name: key} for n, key in enumerate(keys) for year in (2000, 2001)
    ]
    return plot_of(rows, Layer("line", "t", "year", "b", by=name))


def texts(plot):
    drawing = ElementTree.fromstring(svg_file(picture(plot)))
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
    assert [line.get_xydata().tolist() for line in axes_of(plot).lines if line.get_marker() == "o"] == [
        [[0, 1]]
    ]


def test_a_calendar_leaves_a_missing_year_blank():
    table = {"year": [2003, 2000, 2001], "quarter": "Q1", "top": ["sardine", "mackerel", "sardine"]}
    colours = axes_of(plot_of(table, Layer("heatmap", "t", "year", "quarter", value="top"))).collections
    columns = [sorted(round(cell.vertices[:4, 0].mean()) for cell in each.get_paths()) for each in colours]
    assert sorted(columns) == [[0], [1, 3]]


def test_rival_bars_stand_side_by_side_from_zero():
    table = {"year": [2000, 2000], "catch": [5, 7], "gear": ["a", "b"]}
    axes = axes_of(plot_of(table, Layer("bars", "t", "year", "catch", by="gear")))
    boxes = [bars.get_paths()[0].get_extents().extents for bars in axes.collections]
    np.testing.assert_allclose(boxes, [[1999.6, 0, 2000, 5], [2000, 0, 2000.4, 7]])
    assert axes.get_ylim()[0] == 0


def test_an_interval_lies_on_the_row_of_its_name_within_the_axis():
    table = {"fit": ["a", "b"], "low": [None, 2], "high": [None, 90], "msy": [5, 3]}
    layers = Layer("range", "t", "low", "fit", upper="high"), Layer("points", "t", "msy", "fit")
    axes = axes_of(plot_of(table, *layers))
    row = {label.get_text(): label.get_position()[1] for label in axes.get_yticklabels()}["b"]
    assert axes.lines[0].get_xydata()[3:5].tolist() == [[2, row], [90, row]]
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


def test_a_band_that_would_flatten_its_line_runs_off_the_top():
    table = {"year": [1, 2], "low": 0.5, "f": [1, 2], "high": [3, 30]}
    plot = plot_of(table, Layer("band", "t", "year", "low", "high"), Layer("line", "t", "year", "f"))
    assert (plot.traces[0].upper.tolist(), plot.limits("y")[1]) == ([3, 5], 5)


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
        ("level", range(11), ["level 0", "2", "4", "6", "8", "10"]),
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


@pytest.mark.parametrize("verdicts", [["usable"], ["invalid", "usable"], ["doubtful", "invalid", "usable"]])
def test_a_verdict_has_one_colour_whatever_its_company(verdicts):
    plot = plot_of({"verdict": verdicts, "msy": 1}, Layer("points", "t", "msy", "msy", by="verdict"))
    colours = {entry.text: entry.look.colour for entry in Palette(plot).legend()}
    assert colours["usable"] == TONES["good"]
    assert colours.get("invalid", TONES["bad"]) == TONES["bad"]


def test_names_stay_text_whatever_the_users_matplotlib_settings():
    names = ["$\\frac{$ <b>", "மத்தி", "沙丁鱼"]
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        assert set(names) <= set(texts(lines_by("species", names)))


def test_no_png_is_made_with_boxes_for_letters():
    assert png_file(picture(lines_by("species", ["\U0010fffe", "b"]))) is None
    assert png_file(picture(lines_by("species", ["σαρδέλα", "b"]))).startswith(b"\x89PNG")


def test_the_png_has_each_point_level_with_its_tick_at_300_dpi():
    plot = plot_of({"x": [0, 10], "y": [20, 60]}, Layer("points", "t", "x", "y"))
    pixels = imread(io.BytesIO(png_file(picture(plot))))
    ticks = {label.text: label.xy * 300 / 72 for label in drawn(plot, Label)}
    assert pixels.shape[1] == 4.8 * 300
    for x, y, colour in (("0", "20", "#0072b2"), ("10", "60", "#0072b2"), ("0", "30", "#e6e6e6")):
        assert matplotlib.colors.to_hex(pixels[int(ticks[y][1]), int(ticks[x][0])]) == colour


@pytest.mark.parametrize("size", [FULL, PANEL])
@pytest.mark.parametrize("mark", ["bars", "line"])
def test_long_labels_stay_inside_the_figure(size, mark):
    name = "A very long name of a species (Sardinella longiceps Valenciennes), number "
    table = pd.DataFrame(
        {"x": [name + n for n in "123"] if mark == "bars" else [0, 1e9, 4e9], "b": [1e9, 2e9, 3e9]}
    )
    chart = Chart("c", "", name, name, [Layer(mark, "t", "x", "b", label=name * 2)])
    made = picture(resolve(chart, Result(tables={"t": table})), size)
    labels = [shape for shape in made.shapes if isinstance(shape, Label)]
    for label in labels:
        width, along = width_of(label.text, label.size), label.xy[1 if label.angle else 0]
        start = along - width * {"left": 0, "center": 0.5, "right": 1}[label.across]
        assert 0 <= start < start + width <= (made.height if label.angle else made.width)
    if mark == "bars":
        assert [label.text[-1] for label in labels if label.across == "right"] == list("123")


def test_a_cloud_of_points_does_not_swell_the_file():
    cloud = dict(zip("xy", np.random.default_rng(1).normal(size=(2, 300_000)), strict=True))
    assert len(svg_file(picture(plot_of(cloud, Layer("points", "t", "x", "y"))))) < 700_000


def test_a_kobe_plot_gives_each_quadrant_its_share_of_the_cloud():
    # Red, orange, yellow and green, with one wild draw.
    table = {"b": np.repeat([0.5, 1.5, 0.5, 1.5], [400, 300, 200, 100]), "f": np.repeat([2, 0.5], [700, 300])}
    table["f"][0] = 1e6
    plot = plot_of(table, Layer("cloud", "t", "b", "f"), quadrants=True)
    corners = {text.get_text(): tuple(np.array(text.get_position()) > 1) for text in axes_of(plot).texts}
    assert corners == {"40%": (False, True), "30%": (True, True), "20%": (False, False), "10%": (True, False)}
    assert plot.limits("y")[1] < 3
    stated = plot_of(
        table, Layer("cloud", "t", "b", "f"), quadrants=True, shares={"red": 0.999, "green": 0.001}
    )
    assert sorted(text for text in texts(stated) if "%" in text) == [
        "over 99%",
        "under 1%",
        "under 1%",
        "under 1%",
    ]


def test_the_last_year_of_a_kobe_plot_is_large_named_and_on_top():
    table = {"year": [2000, 2001], "b": [1.2, 1.2], "f": [0.8, 0.8]}
    years = [Layer("points", "t", "b", "f", where={"year": year}, label=str(year)) for year in table["year"]]
    plot = plot_of(table, *years, Layer("cloud", "t", "b", "f"), quadrants=True)
    assert [dots.size for dots in drawn(plot, Dots)] == [2.4, 6, 11]
    assert "2001" in texts(plot)


def test_points_are_named_where_there_is_room_and_no_two_names_touch():
    rng = np.random.default_rng(3)
    x, y = np.c_[rng.normal(1, 0.05, (2, 60)), [[3], [3]]]
    plot = plot_of(
        {"x": x, "y": y, "stock": [f"stock {n}" for n in range(61)]},
        Layer("points", "t", "x", "y", text="stock"),
    )
    names = [label for label in drawn(plot, Label) if label.text.startswith("stock")]
    assert "stock 60" in [name.text for name in names]
    assert 1 < len(names) < 30
    for one, other in itertools.combinations(names, 2):
        across, down = abs(one.xy - other.xy)
        assert (
            down >= one.size or across >= (width_of(one.text, one.size) + width_of(other.text, one.size)) / 2
        )


def test_single_paths_are_not_joined_and_share_one_line_of_the_legend():
    table = {"year": [1, 1, 2, 2], "replicate": [1, 2, 1, 2], "b": [5, 5, 5, 5]}
    plot = plot_of(table, Layer("paths", "t", "year", "b", by="replicate", label="Futures"))
    np.testing.assert_array_equal(plot.traces[0].x, [1, 2, np.nan, 1, 2])
    assert [entry.text for entry in Palette(plot).legend()] == ["Futures"]


def test_a_shaded_table_writes_its_cells_and_is_darker_for_more():
    table = {"rule": ["a", "b"], "of": "Risk", "risk": [0.047, 0.5]}
    layer = Layer("heatmap", "t", "of", "rule", value="risk", text="risk")
    plot = plot_of(table, layer, brief=Brief(units={"risk": "share"}))
    assert {"4.7%", "50%"} <= set(texts(plot))
    upper, lower = sorted(drawn(plot, Fill), key=lambda cell: cell.xy[0, 0, 1])
    assert sum(matplotlib.colors.to_rgb(upper.colour)) > sum(matplotlib.colors.to_rgb(lower.colour))


@pytest.mark.parametrize(("high", "top"), [(12, 12), (1e9, 15.6)])
def test_a_guides_band_is_shaded_but_cannot_squeeze_the_data(high, top):
    guides = [Guide("y", 8, "MSY", band=(6, high))]
    plot = plot_of({"x": [1, 2], "y": [0, 10]}, Layer("line", "t", "x", "y"), guides=guides)
    [band] = axes_of(plot).collections
    assert band.get_paths()[0].get_extents().intervaly == pytest.approx([6, top])
