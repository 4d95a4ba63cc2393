"""The command contract."""

import subprocess
import sys

import pytest

LOADS = ["--sigma3", "100,200", "--deviator", "150,250"]


@pytest.mark.parametrize("arguments", [["--help"], ["predict", "--help"], ["compare", "--unit", "furlong"]])
def test_help_and_bad_options_do_not_import_jax(arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "studies", *arguments], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"jax", "pandas", "numpy", "matplotlib"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("predict baekma-single --sigma3 100 --deviator 900", "the peak is 294.2 kPa"),
        ("predict baekma-single --sigma3 100 --deviator 900 --method mc --samples 100", "the peak is 294.2 kPa"),
        ("predict baekma-double --sigma3 2000 --deviator 100", "needs alpha + beta sigma3/pa > 0"),
        ("predict baekma-single --sigma3 100 --deviator 100 --unit atm", "Unknown unit 'atm'. Use one of kPa"),
        ("predict baekma-single --sigma3 100 --deviator 100 --method form", "Use one of fosm, sosm, mc"),
        ("predict baekma-single --sigma3 100 --deviator 100 --strict", "Strict mode allows no repair"),
        ("predict baekma-single --sigma3 100 --deviator 100 --hold eta1:mm", "'mm', which is not a parameter"),
        ("predict baekma-single --sigma3 100 --deviator 100 --correlation raw", "nearest, keep-pairs, independent"),
        ("predict baekma-single --sigma3 100 --deviator 100 --strain 1%", "Keep one"),
        ("predict baekma-single --sigma3 100 --strain 5", "write 5%"),
        ("predict baekma-single --sigma3 -100 --strain 1%", "not above zero"),
        ("predict baekma-single --sigma3 nan --strain 1%", "'nan' is not a number"),
        ("predict baekma-single --sigma3 100kPa --strain 1%", "'100kPa' is not a number"),
        ("predict baekma-single --sigma3 100 --deviator 1;2", "2 lists for 1 cell pressures"),
        ("predict baekma-single --deviator 100", "--sigma3 is missing"),
        ("predict baekma-single", "The test is missing"),
        ("predict baekma-singel", "Did you mean 'baekma-single'"),
        ("predict .", "Cannot read ."),
        ("compare baekma-single", "two or more soils"),
        ("compare --samples 0", "whole number from 2"),
        ("compare --sampler halton", "plain, lhs, sobol"),
        ("compare --format xml", "table, csv, json"),
        ("compare --path sideways", "Use one of drained"),
        ("compare --report no/such/report.html", "does not exist"),
        ("list clay", "Unknown model or built-in soil"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(soiluq, arguments, message):
    run = soiluq(*arguments.split())
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_a_name_is_not_a_formula_in_csv(soiluq, soil_file):
    frame = soiluq("predict", soil_file(("Test sand", "=1+1")), *LOADS, "--format", "csv").frame
    assert set(frame["soil"]) == {"'=1+1"}


def test_a_report_never_replaces_the_laboratory_file(soiluq, tmp_path):
    readings = tmp_path / "synthetic.csv"
    readings.write_text("axial strain (%),q (kPa),sigma3 (kPa)\n0,0,100\n1,150,100\n2,220,100\n4,260,100\n8,270,100\n")
    before = readings.read_bytes()
    run = soiluq("inspect", readings, "--report", readings, "--force")
    assert (run.code, readings.read_bytes()) == (2, before)
    assert "one of the laboratory files" in run.err
