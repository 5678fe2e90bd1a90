"""Sathianandan & Jayasankar's figures for Tamil Nadu and Kerala."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fishkit
from support import SCENARIOS, cli, codes

# Table 3: F, biomass and yield for 2006–2015.
TAMIL_NADU = {
    0.25: [
        [0.1159, 0.1016, 0.1051, 0.0981, 0.1018, 0.1187, 0.1180, 0.1186, 0.1269, 0.1370],
        [285781, 371239, 413569, 427884, 434374, 435474, 431483, 430410, 429913, 427652],
        [38593, 40196, 44362, 42339, 44273, 51396, 50833, 51014, 54367, 58320],
    ],
    0.5: [
        [0.2317, 0.2031, 0.2102, 0.1964, 0.2035, 0.2375, 0.2362, 0.2370, 0.2537, 0.2740],
        [285781, 344048, 377674, 389098, 396596, 397485, 389532, 387087, 386040, 381652],
        [73688, 73760, 80781, 77275, 80816, 93285, 91658, 91570, 97283, 103555],
    ],
    0.75: [
        [0.3469, 0.3045, 0.3153, 0.2949, 0.3046, 0.3553, 0.3543, 0.3549, 0.3807, 0.4105],
        [285781, 318418, 343045, 351005, 358863, 359684, 348409, 344311, 342547, 336112],
        [105430, 101202, 109590, 104837, 109436, 125458, 122584, 121834, 128981, 135812],
    ],
    1.0: [
        [0.4633, 0.4063, 0.4212, 0.3934, 0.4068, 0.4750, 0.4719, 0.4745, 0.5079, 0.5480],
        [285781, 293948, 309636, 313588, 321286, 321686, 307401, 301972, 299064, 290967],
        [134510, 122982, 131340, 125046, 130782, 148879, 143597, 142475, 149543, 155829],
    ],
    1.25: [
        [0.5787, 0.5077, 0.5252, 0.4909, 0.5089, 0.5933, 0.5898, 0.5919, 0.6344, 0.6854],
        [285781, 271105, 277971, 277862, 284586, 284193, 267600, 260518, 256684, 247033],
        [160554, 139567, 145925, 138228, 144681, 162999, 155467, 152901, 159380, 164023],
    ],
    1.5: [
        [0.6950, 0.6087, 0.6322, 0.5891, 0.6099, 0.7125, 0.7077, 0.7118, 0.7603, 0.8223],
        [285781, 249494, 248077, 243114, 248306, 247244, 228717, 220087, 214778, 204133],
        [184192, 151339, 155058, 144869, 151036, 168734, 158443, 154535, 158799, 160935],
    ],
}
# Table 4: yield for 2005–2014.
RING_SEINE = {
    0.75: [202568, 167765, 186509, 189173, 182662, 149887, 132291, 192873, 146884, 162464],
    1.0: [251974, 197312, 220513, 219108, 210647, 177179, 160008, 229186, 175014, 194518],
    1.25: [292658, 217172, 236152, 231992, 222791, 190659, 178498, 254053, 191602, 216062],
}
TRAWL = [36747, 53150, 62406, 83693, 209500, 194079, 198659, 190790, 195618, 262075]


@cache
def scenario(name):
    return fishkit.run(SCENARIOS / f"{name}.toml")


def at_level(name, level):
    years = scenario(name)["project.levels"].tables["years"]
    return years[years["multiplier"] == level]


def test_tamil_nadu_biomass_follows_table_2():
    trajectory = scenario("tamil_nadu")["fit.genetic"].tables["trajectory"]
    assert_allclose(trajectory["biomass"][[0, 5, 11, 16]], [197369, 318752, 277885, 269660], rtol=1e-4)


def test_tamil_nadu_harmonics_are_table_1_with_two_minus_signs_restored():
    effort = scenario("tamil_nadu")["effort.future"]
    terms = effort.tables["terms"]
    assert_allclose(terms["frequency"], [0.0588, 0.1176, 0.2353, 0.4706, 0.3529, 0.1765], atol=5e-5)
    assert_allclose(terms["sine"], [-16603.51, -4792.94, 138.69, -2143.46, 3375.61, -3427.17], atol=0.1)
    assert_allclose(terms["cosine"], [-1191.87, 4096.61, -5153.34, -3334.68, 807.13, -48.35], atol=0.1)
    strongest = effort.tables["periodogram"]["periodogram"].nlargest(6)
    assert_allclose(strongest, [141493, 53593, 43819, 33695, 29502, 29134], atol=1)


@pytest.mark.parametrize("level", TAMIL_NADU)
def test_tamil_nadu_projection_is_table_3(level):
    rows = at_level("tamil_nadu", level)
    assert rows["year"].tolist() == list(range(2006, 2016))
    assert_allclose(rows[["f", "biomass", "yield"]].T, TAMIL_NADU[level], rtol=0.005)


@pytest.mark.parametrize("level", RING_SEINE)
def test_ring_seine_yields_are_table_4(level):
    # The paper's means include noise of a size that it does not give.
    error = np.abs(at_level("kerala_ring_seine", level)["yield"] / RING_SEINE[level] - 1).max()
    assert round(100 * error, 1) <= 1.1


def test_trawl_yields_are_table_4():
    assert_allclose(at_level("kerala_trawl", 1.0)["yield"], TRAWL, rtol=0.011)


@pytest.mark.parametrize(
    ("name", "step", "levels", "optimum"),
    [
        ("tamil_nadu", "project.levels", 8, 0.9127),
        ("kerala_ring_seine", "project.levels", 6, 0.859),
        ("kerala_trawl", "project.levels", 6, 0.8796),
        ("kerala_trawl", "project.all_years", 2, 0.5256),
    ],
)
def test_optimal_levels(name, step, levels, optimum):
    result = scenario(name)[step]
    assert result.values["optimal_multiplier"] == pytest.approx(optimum, abs=5e-4)
    assert len(result.tables["years"]) == 10 * levels
    assert "optimum-below-bmsy" not in codes(result)


def test_species_reference_points():
    ring_seine, trawl = (
        scenario(name)["project.levels"].tables["species"] for name in ("kerala_ring_seine", "kerala_trawl")
    )
    assert_allclose(ring_seine[["msy", "bmsy"]].iloc[0], [211306, 179931], atol=1)
    assert ring_seine["msy"][1] == pytest.approx(26263, abs=1)
    assert_allclose(trawl[["msy", "bmsy"]].T, [[44898, 28682, 21038], [84566, 54024, 39625]], atol=1)


def test_species_averages_at_the_current_level():
    table = scenario("kerala_ring_seine")["project.levels"].tables["species_levels"]
    current = table[table["multiplier"] == 1]
    assert_allclose(np.r_[current["yield"], current["biomass"].iloc[0]], [189993, 23599, 241875], rtol=0.011)


def test_the_console_gives_the_optimum_beside_biomass():
    finished = cli("run", SCENARIOS / "kerala_trawl.toml")
    assert finished.status == 0
    assert "0.8796" in finished.out and "times Bmsy" in " ".join(finished.out.split())
