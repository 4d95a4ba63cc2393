"""Soils from CSV files and workbooks of synthetic statistics."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import models
import studies
import uq
from tests.places import DATA
from tests.studies.sheets.workbooks import xlsx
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


def test_a_workbook_gives_the_same_soil_as_toml():
    found, built_in = studies.load_soil(DATA / "formats/statistics.xlsx"), studies.load_soil("baekma-single")
    assert found.model is built_in.model
    one, other = (each.parameters.to_frame().set_index("parameter")[["mean", "sd"]] for each in (found, built_in))
    np.testing.assert_allclose(one, other.loc[one.index], rtol=0.01)


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding"),
    [(",", ".", "utf-8-sig"), (";", ",", "cp1252"), ("\t", ",", "utf-16"), (",", ",", "utf-8"), ("|", ".", "ascii")],
)
@pytest.mark.parametrize("turn", [list, turned])
def test_separators_encodings_titles_and_direction(load, separator, decimal, encoding, turn):
    title = [["Site A, 2021; mean of 6 tests" + " à" * (encoding != "ascii")], []]
    assert_clay(load(text([*title, *turn(ROWS), [], ["Checked"]], separator, decimal), encoding))


@pytest.mark.parametrize(
    "names",
    [
        ["M", "λ", "κ", "\u03bd", "e₀"],
        ["m", "LAMBDA", "Kappa", "v", "E0"],
        ["M [-]", r"$\lambda$", "kappa (-)", "Poisson's ratio", "Void ratio, e_0"],
    ],
)
@pytest.mark.parametrize(
    "headings", [["", "μ", "\u03c3"], ["Symbol", "AVERAGE", "Std. Dev."], ["변수", "평균", "표준편차"], ["", "m", "s"]]
)
def test_spellings(load, names, headings):
    assert_clay(load([headings, *([name, *row[1:]] for name, row in zip(names, ROWS[1:], strict=True))]))


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(" ".join(str(cell) for cell in row if cell) for row in ROWS),
        "\n".join(["parameter,mean ± sd", *(f"{name},{mean} ± {sd}" for name, (mean, sd) in CLAY.items())]),
        [["", "Mean", "Standard"], ["", "", "deviation"], *ROWS[1:3], [], ["Elastic"], *ROWS[3:]],
        [*ROWS[:3], [], ROWS[0], *ROWS[3:]],
        beside([["n"], *[[6]] * 5], beside(ROWS, [["source"], ["estimate"], ["average"]])),
        beside([["meaning"], ["x"], ["y"], ["z"], ["Poisson's ratio"]], ROWS),
        beside([row[:1] for row in ROWS], beside([["dist"], *[["N"]] * 3, ["fixed"], ["N"]], [r[1:] for r in ROWS])),
        [["", "mean", "variance"], *([name, mean, sd**2] for name, (mean, sd) in CLAY.items())],
        beside(ROWS, [["COV", "min", "max"], [5, 1.1, 1.3], [10], [20]]),
        {"Cover": [["Job", 12], ["a", 1, 2], ["Date"]], "Soil": [[], *([None, *row] for row in ROWS)]},
        [ROWS[0], *([name, str(mean).replace(".", ","), sd] for name, mean, sd in ROWS[1:])],
        *(changed("lambda", "λ").encode(encoding) for encoding in ("cp949", "cp932", "gbk", "cp1253")),
        {"Soil": [["Nr 1,5", "2,5"], *ROWS]},
    ],
)
def test_other_shapes_of_a_table(load, content):
    assert_clay(load(content))


@pytest.mark.parametrize(
    ("heading", "cell", "doubt"),
    [
        ("cov", lambda cov: cov, None),
        ("V", lambda cov: cov, None),
        ("COV (%)", lambda cov: 100 * cov, None),
        ("Coefficient of variation", lambda cov: f"{100 * cov:g}%", None),
        ("COV (%)", lambda cov: (cov, "0.0%"), None),
        ("C.O.V.", lambda cov: (100 * cov, '0"%"'), None),
        ("cov", lambda cov: 100 * cov, "read as percent"),
    ],
)
def test_covs(load, heading, cell, doubt):
    rows = [["", "mean", heading], *([name, mean, cell(sd / mean)] for name, (mean, sd) in CLAY.items())]
    assert_clay(load({"Soil": rows}), doubt=doubt)


def test_one_cov_in_percent_among_fractions_gets_a_caution(load):
    rows = [["", "mean", "cov"], *([name, mean, 10 if name == "M" else 0.1] for name, (mean, _) in CLAY.items())]
    assert "M: A cov of 10 means 1000%" in load(rows).warnings[0]


@pytest.mark.parametrize(
    "matrix",
    [
        square(),
        square(lambda row, column: row >= column),
        square(lambda row, column: row < column),
        square(order=(2, 0, 1)),
        [row[1:] for row in square()],
        square(lambda row, column: row >= column)[1:],
        [["", "M", "lambda"], ["lambda", -0.3], ["kappa", 0.2, "0.6**"]],
        [["first", "second", "correlation"], ["M", "lambda", -0.3], ["kappa", "M", 0.2], ["λ", "κ", 0.6]],
        [["Correlations"], ["M:lambda", -0.3], ["M - kappa", 0.2], ["λ/κ", "60%"]],
    ],
)
@pytest.mark.parametrize(
    "placed",
    [
        lambda matrix: [*ROWS, [], *matrix],
        lambda matrix: [*matrix, [], *ROWS],
        lambda matrix: beside(beside(ROWS, [[None]]), matrix),
        lambda matrix: beside(beside(ROWS, [[None]]), [[], [], *matrix]),
        lambda matrix: [*turned(ROWS), [], *matrix],
        lambda matrix: {"Matrix": matrix, "Soil": ROWS},
    ],
)
def test_correlations(load, matrix, placed):
    assert_clay(load(placed(matrix)), MATRIX)


def test_covariances_and_rank_correlations(load):
    sds = np.array([CLAY[name][1] for name in TIED])
    means = [row[: 2 if row[0] in TIED else 3] for row in ROWS]
    assert_clay(load({"Soil": means, "Covariance": square(values=MATRIX * np.outer(sds, sds))}), MATRIX)
    ranks = load([*ROWS, [], ["Spearman's correlations"], *square()])
    assert_clay(ranks, 2 * np.sin(np.pi * MATRIX / 6))


@pytest.mark.parametrize("seed", range(12))
def test_the_order_of_columns_or_parameters_changes_no_result(load, seed):
    random = np.random.default_rng(seed)
    kinds = [["distribution", "unit"], ["lognormal", "-"], ["gamma", "-"]]
    statistics = beside(beside(ROWS, kinds), [row[1:] for row in square()])
    specimens = [["Test", *CLAY], *([f"T{number}", *row] for number, row in enumerate(SPECIMENS.values.tolist()))]
    for heading, *rows in (statistics, specimens):
        order = random.permutation(len(heading))
        shuffled = [
            [row[column] for column in order] for row in (heading, *(rows[i] for i in random.permutation(len(rows))))
        ]
        found, expected = load(shuffled), load([heading, *rows])
        pd.testing.assert_frame_equal(found.parameters.sample(5), expected.parameters.sample(5), rtol=1e-9)
        assert found.warnings == ()


@pytest.mark.parametrize("turn", [list, turned])
@pytest.mark.parametrize(
    "labels", [[f"CU-{n}" for n in range(8)], list("ABCDEFGH"), list(range(1, 9))], ids=["named", "letters", "numbers"]
)
@pytest.mark.parametrize("footer", [(), ("mean",), ("mean", "std", "min", "max", "count")])
def test_a_row_for_each_specimen(load, turn, labels, footer):
    rows = [[label, 2.5 + row, *SPECIMENS.iloc[row].tolist()] for row, label in enumerate(labels)]
    totals = [[name, None, *SPECIMENS.agg(name).tolist()] for name in footer]
    soil = load([["Clay"], *turn([["Specimen", "Depth (m)", *CLAY], *rows, *totals])])
    names = list(soil.parameters.names)
    np.testing.assert_allclose(soil.parameters.mean, SPECIMENS[names].to_numpy().mean(axis=0))
    np.testing.assert_allclose(soil.parameters.covariance, np.cov(SPECIMENS[names].to_numpy().T))
    assert (soil.parameters.fixed, soil.warnings) == ({"nu": pytest.approx(0.3)}, ())


def test_specimens_with_gaps_few_rows_or_unlabelled_totals(load):
    gaps = SPECIMENS.assign(nu=[0.3] + [None] * 7, M=[None, *SPECIMENS["M"][1:]])
    soil = load(gaps.to_csv(index=False))
    assert soil.parameters.marginals["M"].sd == pytest.approx(np.std(SPECIMENS["M"][1:], ddof=1))
    assert "only some of the 8 specimens: M (7), nu (1)" in soil.warnings[0]
    assert "3 specimens cannot determine" in load(SPECIMENS[:3].to_csv(index=False)).warnings[0]
    rows = [list(CLAY), *SPECIMENS.values.tolist()]
    for below in ([[2021]], [["Hours", "Cost"], [1, 2]]):
        soil = load([*rows, [], *below])
        assert soil.parameters.means["M"] == pytest.approx(SPECIMENS["M"].mean())
        assert "taken to end before line 11" in soil.warnings[0]
    with pytest.raises(studies.InputError, match="'lost' is not a number"):
        load([*rows[:4], ["lost", "lost"], *rows[4:]])
    totals = load([list(CLAY), *SPECIMENS.values.tolist(), [], SPECIMENS.mean().tolist(), SPECIMENS.std().tolist()])
    assert totals.parameters.marginals["M"].sd == pytest.approx(SPECIMENS["M"].std())


@pytest.mark.parametrize(
    "row",
    ["c,20,5", "c,0.02,0.005,MPa", "c' (MPa),0.02,0.005", "Cohesion,20000 Pa,5000", "C,20,5,kN/m²", "c [bar],.2,.05"],
)
def test_units_of_stress(load, row):
    cohesion = load(chang(c=row)).parameters.marginals["c"]
    assert (cohesion.mean, cohesion.sd) == pytest.approx((20, 5))


def test_angles_and_percentages(load):
    soil = load(chang(phi0=f"φ0,{np.radians(35)},,rad", dphi="Δφ (°),3°", Rf="R_f,80,,%"))
    assert soil.parameters.means == pytest.approx(CHANG)


def test_names_that_differ_only_by_case(load):
    means = studies.load_soil("baekma-single").parameters.means
    means = {name: mean for name, mean in means.items() if name not in ("Kur", "n")} | {"M": 600.0, "lambda": 0.27}
    soil = load([*map(list, means.items()), ["B", 0.97]], model="lade-single")
    assert (soil.model.name, soil.parameters.means) == ("lade-single-nelson", means)
    assert "no parameter 'B'" in soil.warnings[0]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("Log-normal,1.2,0.1,,,", uq.LogNormal(1.2, 0.1)),
        ("truncated normal,1.2,0.1,1,inf,", uq.TruncatedNormal(1.2, 0.1, lower=1)),
        ("Beta,1.2,0.1,1,2,", uq.Beta(1.2, 0.1, lower=1, upper=2)),
        ("uniform,,,1,2,", uq.Uniform(1, 2)),
        ("U,1.5,0.29,1,2,", uq.Uniform(1, 2)),
        ("triangular,,,1,2,1.1", uq.Triangular(1, 1.1, 2)),
        ("triangular,1.4,,1,2,", uq.Triangular(1, 1.2, 2)),
        ("Weibull distribution,1.2,0.1,0.5,,", uq.Weibull(1.2, 0.1, lower=0.5)),
        ("exponential,1.2,,,,", uq.Exponential(1.2)),
        ("Gumbel,1.2,0.1,,,", uq.Gumbel(1.2, 0.1)),
    ],
)
def test_distributions(load, cells, expected):
    rows = [f"{name},,{mean}" for name, (mean, _) in CLAY.items() if name != "M"]
    soil = load("\n".join(["name,distribution,mean,sd,lower,upper,mode", f"M,{cells}", *rows]))
    scores = np.array([-2.0, 0, 1])
    np.testing.assert_allclose(soil.parameters.marginals["M"].from_normal(scores), expected.from_normal(scores))


def test_the_model_is_asked_for_only_where_several_fit(load):
    angle = "parameter,mean,sd\nphi,32,2\n"
    with pytest.raises(studies.InputError, match=r"several models: k0-jaky, .*--model"):
        load(angle)
    assert load(angle, model="k0-jaky").model.name == load(f"Model:,K0 Jaky\n{angle}").model.name == "k0-jaky"
    with pytest.raises(studies.InputError, match="for the model k0-jaky, and not for cam-clay"):
        load(f"model = k0-jaky\n{angle}", model="cam-clay")
    readings = [["t", "p"], [0, 100], [1, 120]]
    assert load({"Readings": readings, "Soil": [ROWS[0], ["phi", 32, 2]]}, model="k0-jaky").parameters.sd == [2]
    assert load(chang(), model="duncan-chang").model.name == "duncan-chang-axial"


def test_a_table_with_a_name_missing_is_not_taken_for_a_smaller_model(load):
    means = studies.load_soil("baekma-double").parameters.means
    with pytest.raises(studies.InputError, match=r"lade-double, is missing a value for beta.*'betta'"):
        load([["", "mean"], *([name.replace("beta", "betta"), mean] for name, mean in means.items())])


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ([*ROWS, ["OCRR", 2]], "no parameter 'OCRR'"),
        (beside(ROWS, [["Spread"], [0.1]]), "'Spread' are not used"),
        (beside(ROWS, [["COV"], [0.3]]), "M: its sd gives a COV of 5.0%"),
        ({"Soil": ROWS, "Correlation": [[1, 0.5], [0.5, 1]]}, "none were found"),
        ([*ROWS, [], ["", "M", "nu"], ["M", 1], ["nu", 0.4, 1]], "correlations of nu are not used"),
        (xlsx({"Soil": ROWS, "Old": ROWS}, hidden=["Old"]), "hidden sheet 'Old'"),
        ({"Tests": [list(CLAY), *SPECIMENS.values.tolist()], "Soil": ROWS}, "from sheet 'Tests', cell A1 is ignored"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_used_is_named(load, content, doubt):
    assert_clay(load(content), doubt=doubt)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("strain,stress\n1,2\n3,4\n", "No table of parameters.*--template"),
        (b"\x89PNG\r\n\x00\x00\x01\x02" * 9, "neither text"),
        (changed("0.06", "0.o6"), "line 2, column 3: '0.o6' is not a number"),
        (text([*ROWS, ["OCR", "two"]]), "'two' is not a number"),
        (changed("1.2,0.06", "1,2,0,06"), "number under no heading"),
        (text(turned(ROWS), " "), "line 3 has fewer cells"),
        ("name,mean,sd\nDr,0.6,5%\nphi_crit,33\nQ,10\nR,1\n", "sd of Dr is in percent"),
        (changed("0.06", "-0.06"), "line 2.*cannot be negative"),
        (changed("1.2", ""), "M: There is no mean"),
        (changed("mean,sd", "Průměr,Odchylka"), "name no mean"),
        (changed("mean,sd", "mean of ln,sd (log)"), "name no mean"),
        (text([*ROWS, ["M", 1.3]]), "line 7.*M is given twice"),
        (text(beside(ROWS, [row[1:] for row in ROWS])), "Keep the figures of one soil"),
        (text([*ROWS, [], *square(values=MATRIX * 2)]), "must be 1.*Covariance"),
        (text([*ROWS, [], *square(values=np.triu(MATRIX))]).replace("0.0,1.0", "0.5,1.0"), "elsewhere"),
        (text([*ROWS, [], ["Kendall's tau"], *square()]), "Kendall"),
        (chang(K="K,30,3,MPa"), "pure number"),
        (chang(c="c,20,5,stone"), "Unknown unit 'stone'"),
        ("name;mean\nphi;1,234\nKp;2\n", "decimals or thousands"),
        ({"A": ROWS, "B": ROWS}, "two tables.*'A'.*'B'"),
        ({"A": [*ROWS, ["OCR", "#REF!"]]}, "cell B7: it holds #REF!"),
        ({"A": [*ROWS, ["OCR", "=1+1"]]}, "cell B7: .*no saved values"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(load, content, message):
    with pytest.raises(studies.InputError, match=rf"clay\.csv: .*{message}"):
        load(content, model="k0-seed-duncan-phi" if "thousands" in message else None)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_template_of_every_model_reads_back_once_filled(soiluq, tmp_path, suffix):
    for name, model in models.registered_models().items():
        path = tmp_path / f"{name}.{suffix}"
        assert soiluq("list", name, "--template", path).code == 0
        needed = {key: about for key, about in model.parameters().items() if about.default is None}
        means = {key: float(np.mean(about.usual or (0.2, 0.4))) for key, about in needed.items()}
        with pytest.raises(studies.InputError, match=r"has a mean yet|is missing a value"):
            studies.load_soil(path)
        if suffix == "csv":
            frame = pd.read_csv(path, dtype={"mean": float})
            frame["mean"] = frame["parameter"].map(means).fillna(frame["mean"])
            frame["sd"] = frame["parameter"].map(dict.fromkeys(means, 0.01))
            frame.to_csv(path, index=False)
        else:
            book = openpyxl.load_workbook(path)
            for row in (row for row in book.active.rows if row[1].value in means):
                row[5].value, row[6].value = means[row[1].value], 0.01
            book.save(path)
        soil = studies.load_soil(path)
        assert (soil.model, soil.warnings) == (model, ())
        assert {key: each.mean for key, each in soil.parameters.marginals.items()} == pytest.approx(means)
    assert "--force" in soiluq("list", name, "--template", path).err


def test_commands_take_a_table_and_show_its_cautions(soiluq, write, tmp_path):
    path = write("parameter,mean,cov\nphi,32,6\n")
    assert "--model" in soiluq("export", path).err
    for command, *options in (
        ("export",),
        ("design", "--out", tmp_path / "design.csv"),
        ("predict", "--path", "oedometer", "--stress", "100"),
    ):
        code, _, errors = soiluq(command, path, "--model", "k0-jaky", *options)
        assert (code, errors.count("read as percent")) == (0, 1), errors


def test_several_soils_take_one_model_or_one_each(soiluq, write):
    paths = [write(f"parameter,mean,sd\nphi,{angle},2\n", f"{angle}.csv") for angle in (30, 35)]
    test = ("--path", "oedometer", "--stress", "100", "--method", "fosm")
    assert soiluq("compare", *paths, "--model", "k0-jaky,k0-jaky", *test).code == 0
    assert "3 models for 2 soils" in soiluq("compare", *paths, "--model", "a,b,c", *test).err


def test_the_starred_indices_and_the_critical_angle_of_a_hypoplastic_clay_are_known(tmp_path):
    rows = ["parameter,mean,sd", "φc,21.9,1", "λ*,0.095,0.01", "κ*,0.015,0.002", "N,1.19,0.02", "nu,0.1,0"]
    (tmp_path / "clay.csv").write_text("\n".join(rows), encoding="utf-8")
    soil = studies.load_soil(tmp_path / "clay.csv")
    assert soil.model is models.HypoplasticClay
    assert soil.parameters.means == {"phi_c": 21.9, "kappa_star": 0.015, "lambda_star": 0.095, "N": 1.19, "nu": 0.1}


def test_a_unit_of_pa_is_not_taken_for_the_reference_pressure(tmp_path):
    rows = [
        "parameter,unit,mean,sd",
        "K,-,300,30",
        "n,-,0.5,0",
        "Rf,-,0.8,0",
        "c,Pa,5000,500",
        "phi0,deg,30,1",
        "dphi,deg,0,0",
    ]
    (tmp_path / "sand.csv").write_text("\n".join(rows), encoding="utf-8")
    soil = studies.load_soil(tmp_path / "sand.csv")
    assert (soil.parameters.means["c"], soil.warnings) == (5, ())
