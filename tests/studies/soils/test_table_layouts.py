"""Synthetic statistics, laid out as engineers and papers lay them out."""

import numpy as np
import pytest

import studies
from tests.places import DATA
from tests.studies.soils.tables import (
    CHANG,
    CLAY,
    MATRIX,
    ROWS,
    SPECIMENS,
    TIED,
    assert_clay,
    beside,
    chang,
    changed,
    square,
    text,
    turned,
)

pytestmark = pytest.mark.filterwarnings("ignore::uq.UqWarning")

SDS = np.array([CLAY[name][1] for name in TIED])
TESTED = [["Test", *CLAY], *([f"CU-{number}", *row] for number, row in enumerate(SPECIMENS.values.tolist()))]


def one_column(heading, cell):
    return [["Parameter", heading], *([name, cell(mean, sd) if sd else mean] for name, (mean, sd) in CLAY.items())]


def assert_specimens(soil, doubt=None):
    names = list(soil.parameters.names)
    np.testing.assert_allclose(soil.parameters.mean, SPECIMENS[names].mean())
    np.testing.assert_allclose(soil.parameters.covariance, SPECIMENS[names].cov(), rtol=1e-6)
    assert doubt in " ".join(soil.warnings) if doubt else not soil.warnings, soil.warnings


@pytest.mark.parametrize(
    ("mean", "sd", "doubt"),
    [
        ("Mean", "± SD", None),
        ("x\u0304", "1\u03c3", None),
        ("Sample mean (n=8)", "Sample standard deviation", None),
        ("Most likely value", "Standard deviaton", None),
        ("MW", "Stabw.", None),
        ("Среднее", "Стандартное отклонение", None),
        ("Estimate", "Std. error", "uncertainty of the mean"),
    ],
)
def test_headings(load, mean, sd, doubt):
    assert_clay(load([["", mean, sd], *ROWS[1:]]), doubt=doubt)


@pytest.mark.parametrize(
    ("heading", "cell", "doubt"),
    [
        ("Mean (SD)", lambda mean, sd: f"{mean} ({sd})", None),
        ("Mean (±SD)", lambda mean, sd: f"{mean} (±{sd})", None),
        ("Mean (COV)", lambda mean, sd: f"{mean} ({sd / mean})", None),
        ("Mean ± COV (%)", lambda mean, sd: f"{mean} ± {100 * sd / mean}", None),
        ("Value", lambda mean, sd: f"{mean} ± {100 * sd / mean}%", "share of its mean"),
        ("Value", lambda mean, sd: f"({100 * mean} ± {100 * sd})\u00d710⁻²", None),
    ],
)
def test_two_figures_in_a_cell(load, heading, cell, doubt):
    assert_clay(load(one_column(heading, cell)), doubt=doubt)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (changed("0.06", "±0.06"), None),
        (changed("0.06", "5%"), "share of its mean"),
        (changed("nu,0.3,", "Poisson ratio,0.3 (assumed),fixed"), None),
        (changed("kappa,0.04,0.008", "κ (\u00d710⁻²),4,0.8"), None),
        (changed("0.04,0.008", "4 x 10^-2,8\u00d710⁻³"), None),
        (changed("e0", "5. Initial void ratio"), None),
        (changed("nu,0.3,", "Assumed: nu = 0.3; n = 12"), "nu is fixed at 0.3"),
        (beside([["No."], *([number] for number in range(1, 6))], ROWS), None),
        (beside(ROWS[:4], [ROWS[0], *ROWS[4:]]), None),
        (beside(ROWS, [["V (%)"], [5], [10]]), None),
        ({"Soil": beside(ROWS, [["COV"], ["=C2/B2"], ["=C3/B3"]])}, None),
    ],
    ids=range(11),
)
def test_what_people_type(load, content, doubt):
    assert_clay(load(content), doubt=doubt)


def test_distributions_under_any_heading(load):
    soil = load(beside(ROWS, [["Type"], ["Lognormal"], ["N"], ["gamma"], ["Constant"]]))
    assert [soil.parameters.marginals[name].kind for name in TIED] == ["lognormal", "normal", "gamma"]


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("c,0.02,0.005", "Stresses are in MPa."),
        ("c,20,5", "Cell pressures of 0.1 to 0.4 MPa"),
        ("c (kPa),20,5", "Units: MPa"),
        ("c (Cohesion),20,5", ""),
        (f"c (t/m²),{20 / 9.80665},{5 / 9.80665}", ""),
        ("c,20 ± 25%", ""),
    ],
)
def test_the_unit_of_a_stress(load, row, note):
    soil = load(f"{chang(c=row, phi0='Ø,35')}\n{note}")
    assert (soil.parameters.means, soil.parameters.marginals["c"].sd) == (pytest.approx(CHANG), pytest.approx(5))


def test_a_percent_sign_serves_both_figures_of_a_fraction(load):
    density = load("name,value\nDr,60 ± 5%\nphi_crit,33\nQ,10\nR,1\n").parameters.marginals["Dr"]
    assert (density.mean, density.sd) == pytest.approx((0.6, 0.05))


@pytest.mark.parametrize(
    ("matrix", "doubt"),
    [
        ([["r", *TIED], *square(lambda row, column: row > column)[1:]], None),
        ([*square(lambda row, column: row <= column)[:3], ["kappa", "sym.", None, 1]], None),
        (square(values=100 * MATRIX), None),
        (square(values=MATRIX * np.outer(SDS, SDS)), None),
        ([*square(), [], ["p-values"], *square(values=np.full((3, 3), 0.04))], "is not used"),
        ([["", "w", *TIED], ["w", 1], *([row[0], 0.1, *row[1:]] for row in square()[1:])], "correlations of w"),
        ([["\u03c1(M, λ)", -0.3], ["corr(M,κ) = 0.2"], ["Correlation between λ and κ: 0.6"]], None),
        ([["x", "y", "r", "p-value"], ["M", "λ", -0.3, 0.1], ["M", "κ", 0.2, 0.4], ["λ", "κ", 0.6, 0.01]], None),
    ],
)
def test_correlations_below(load, matrix, doubt):
    assert_clay(load([*ROWS, [], *matrix]), MATRIX, doubt)


@pytest.mark.parametrize("heading", [["Correlation matrix"], [1, 2, 3]])
@pytest.mark.parametrize("keep", [lambda row, column: True, lambda row, column: row >= column])
def test_a_matrix_beside_the_statistics_needs_no_names(load, heading, keep):
    assert_clay(load(beside(ROWS, [heading, *(row[1:] for row in square(keep)[1:])])), MATRIX)


def test_a_column_of_partners(load):
    partners = [["Correlated with", "\u03c1"], [], ["M", -0.3], ["λ", 0.6]]
    assert_clay(load(beside(ROWS, partners)), MATRIX * [[1, 1, 0], [1, 1, 1], [0, 1, 1]])


def test_squared_correlations_are_not_used(load):
    assert_clay(load([*ROWS, [], ["R²"], *square(values=MATRIX**2)]), doubt="is not used")


def test_a_rounded_variance_yields_to_the_stated_sd(load):
    soil = load([*ROWS, [], ["Covariance", "M", "e0"], ["M", 0.0036], ["e0", 0.001, 0.008]])
    assert soil.parameters.marginals["e0"].sd == 0.09


@pytest.mark.parametrize(
    ("foot", "doubt"),
    [
        ([[None, *SPECIMENS.mean()], [None, *SPECIMENS.std()]], "taken to end"),
        ([["Ortalama", *SPECIMENS.mean()]], "taken to end"),
        ([["5% fractile", *SPECIMENS.quantile(0.05)]], "taken to end"),
        ([["Mean", *SPECIMENS.mean()], ["Design value", *0.8 * SPECIMENS.mean()]], "taken to end"),
        ([["Mean", *["=AVERAGE(B2:B9)"] * 5], ["SD", *["=STDEV(B2:B9)"] * 5]], None),
    ],
)
def test_the_rows_under_specimens_are_no_specimens(load, foot, doubt):
    assert_specimens(load({"Tests": [*TESTED, *foot]}), doubt)


def test_a_specimen_may_lie_at_the_mean_or_be_named_by_a_percentage(load):
    assert load("phi\n30\n34\n32\n", model="k0-jaky").parameters.sd == [2]
    assert_specimens(load([TESTED[0], *([f"{10 * n}% fines", *row[1:]] for n, row in enumerate(TESTED[1:]))]))


def test_a_frame_as_pandas_prints_it(load):
    assert_specimens(load(SPECIMENS.to_string()))
    described = load(SPECIMENS.describe().to_string())
    assert described.parameters.marginals["M"].sd == pytest.approx(SPECIMENS["M"].std(), abs=1e-6)


def test_several_soils_are_not_pooled_in_silence(load):
    assert_specimens(load(beside([["Layer"], *[["Crust"]] * 4, *[["Deep"]] * 4], TESTED)), "'Crust', 'Deep' are pooled")
    columns = [["", "Clay A", "Clay B"], *([name, mean, 1.1 * mean] for name, (mean, _) in CLAY.items())]
    assert "'Clay A', 'Clay B' are pooled" in load(columns).warnings[0]


def test_a_range_alone_fixes_the_parameter_with_a_warning(load):
    assert "phi is fixed" in load("name,min,mean,max\nphi,28,32,36\n", model="k0-jaky").warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (one_column("Mean ± 95% CI", "{} ± {}".format), "does not say that the second figure"),
        (one_column("Mean", "{} ({})".format), "does not say that the second figure"),
        (changed("lambda", "λ*"), r"Multiply a modified index \(lambda\* or kappa\*\) by 1 \+ e0"),
        (turned([["Soil", "A", "B"], *([name, "1 ± 0.1", "2 ± 0.1"] for name in CLAY)]), "several soils"),
        ((DATA / "formats/ags_extension.ags").read_bytes(), "looks like a laboratory file.*soiluq fit"),
        ("axial strain,p,q\n0,100,0\n1,120,60\n", "looks like a laboratory file.*soiluq fit"),
    ],
    ids=range(6),
)
def test_refusals(load, content, message):
    with pytest.raises(studies.InputError, match=message):
        load(content)


@pytest.mark.parametrize("content", [text(ROWS), text(TESTED), studies.load_soil("yoo-a").text], ids=range(3))
def test_a_soil_is_not_taken_for_readings(write, content):
    with pytest.raises(studies.InputError, match="looks like a soil's parameters"):
        studies.read_tests(write(content))
