"""Measured files, against figures worked out without these readers."""

from collections import Counter

import numpy as np
import pytest

from studies.lab.reading import read_tests


@pytest.mark.parametrize(
    ("folder", "kinds"),
    [
        ("karlsruhe", {"drained": 15, "undrained": 4, "oedometer": 6}),
        ("dobrany", {"drained": 3, "oedometer": 1}),
        ("bro", {"drained": 30, "undrained": 6, "oedometer": 2}),
        ("gds", {"undrained": 3}),
        ("ags4", {"summary": 4, "oedometer": 2}),
        ("mafra", {"drained": 4}),
        ("toyoura", {"summary": 1}),
        ("oedometer", {"oedometer": 1}),
    ],
)
def test_every_set_reads_with_no_options(lab_data, folder, kinds):
    tests = read_tests(sorted((lab_data / folder).iterdir()))
    assert Counter(test.kind for test in tests) == kinds
    assert not [text for test in tests for text in test.warnings if "disagree" in text or "Skipped" in text]


@pytest.mark.parametrize(
    ("first", "peaks"),
    [(1, [128, 250, 512, 725, 969]), (6, [156, 314, 580, 860, 1124]), (16, [203, 373, 721, 1092, 1370])],
)
def test_karlsruhe_peaks(lab_data, first, peaks):
    tests = read_tests(lab_data / f"karlsruhe/TMD{number}.dat" for number in range(first, first + 5))
    assert [test.peak_deviator for test in tests] == pytest.approx(peaks, abs=0.51)
    assert [test.sigma3 for test in tests] == pytest.approx([50, 100, 200, 300, 400], abs=4)


def test_karlsruhe_without_units_and_in_extension(lab_data):
    bare, extension = (read_tests(lab_data / f"karlsruhe/{name}.dat")[0] for name in ("TMD10", "TMU12"))
    assert "kPa is assumed" in bare.warnings[0]
    assert bare.readings["volumetric_strain"].iloc[-1] == pytest.approx(-0.02311, abs=1e-5)
    assert (extension.kind, extension.peak_deviator) == ("undrained", pytest.approx(-306, abs=1))


def test_gds_shear_stage(lab_data):
    tests = read_tests(sorted((lab_data / "gds").iterdir()))
    assert [test.sigma3 for test in tests] == pytest.approx([25, 50, 100], abs=1)
    assert tests[0].readings["pore_pressure"].iloc[-1] == pytest.approx(327.16 - 300.02)
    assert "below zero" in tests[0].warnings[0]


def test_a_bro_depth_is_chosen_by_a_glob(lab_data):
    tests = read_tests(lab_data / "bro/BHR000000380389.xml", tests="2.*")
    assert [test.sigma3 for test in tests] == pytest.approx([16, 86, 194], abs=1)


def test_the_sign_of_volume_change_is_found_from_the_curve_alone(lab_data):
    files = [*lab_data.glob("karlsruhe/TMD*"), *lab_data.glob("mafra/*"), *lab_data.glob("dobrany/*")]
    tests = read_tests([*files, lab_data / "bro/BHR000000380389.xml"])
    for test in (each for each in tests if each.kind == "drained"):
        frame = test.readings[["axial_strain", "deviator", "volumetric_strain", "sigma3"]]
        for sign in (1, -1):
            (again,) = read_tests(frame * [1, 1, sign, 1], stress_unit="kPa", strain_unit="fraction")
            found, expected = again.readings["volumetric_strain"], frame["volumetric_strain"]
            np.testing.assert_allclose(found, expected, atol=1e-3, err_msg=test.name)
