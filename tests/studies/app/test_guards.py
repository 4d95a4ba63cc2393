"""What the page refuses, and what a request cannot make it do."""

import socket
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from studies.app.folder import safe_name
from studies.app.guards import OWN_REQUEST
from studies.app.serving import _listening
from studies.sheets import limits


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:8642", "Origin": "http://localhost:8642", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "other.invalid:8642"}, 403),
        ({"Host": "127.0.0.1:8642.other.invalid"}, 403),
        ({"Host": "127.0.0.1:1"}, 403),
        ({"Origin": "http://other.invalid"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_only_its_own_host_and_origin_are_answered(visitor, headers, status):
    assert visitor.get("/everything.zip", **headers).status_code == status
    assert visitor.post("/files/example", headers=headers | {OWN_REQUEST: "page"}).status_code == status
    assert bool(visitor.work.files.uploads) == (status == 200)


def test_a_plain_form_of_another_site_changes_nothing(visitor):
    assert visitor.post("/files/example", headers={}).status_code == 403
    assert not visitor.work.files.uploads


def test_a_link_from_elsewhere_opens_the_page_which_may_load_nothing_from_elsewhere(visitor):
    page = visitor.get("/", **{"Sec-Fetch-Site": "cross-site"})
    assert page.status_code == 200
    assert page.headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
    assert "://" not in page.text + visitor.get("/style.css").text


def test_it_listens_on_loopback_alone_and_names_a_port_that_is_taken(soiluq):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with _listening([port, 0]) as other:
            assert other.getsockname()[0] == "127.0.0.1"
            assert other.getsockname()[1] != port
        code, _, errors = soiluq("app", "--port", port, "--no-browser")
    assert code == 2
    assert f"Cannot listen on port {port}" in errors
    assert "from 1 to 65535" in soiluq("app", "--port", 70000).err


def test_a_missing_extra_is_named(soiluq, monkeypatch):
    monkeypatch.setattr("studies.app.command.find_spec", lambda name: None)
    code, _, errors = soiluq("app")
    assert code == 2
    assert 'pip install ".[app]"' in errors


def test_an_upload_is_limited_as_the_readers_limit_a_file(visitor, soiluq, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    text = "1,2\n" * 300_000
    response = visitor.upload("large.csv", text)
    assert (response.status_code, list(visitor.work.folder.path.iterdir())) == (413, [])
    (tmp_path / "large.csv").write_text(text)
    monkeypatch.chdir(tmp_path)
    assert soiluq("inspect", "large.csv").err == f"error: {response.text}\n"


@given(st.text())
@example("../../outside.csv")
@example("C:\\data\\..\\nul.tar.gz")
@example("--plugin=own.py")
@example("..")
@example("砂" * 300 + "." + "砂" * 10)
def test_any_suggested_name_becomes_a_plain_one(suggested):
    name = "".join(safe_name(suggested))
    assert PurePosixPath(name).name == PureWindowsPath(name).name == name
    assert name[0] not in "-.~"
    assert name.isprintable()
    assert name.partition(".")[0].lower() != "nul"
    assert len(name.encode()) < 250


@pytest.mark.parametrize(
    ("address", "form"),
    [
        ("/question/change", {"soil": "../own.toml"}),
        ("/question/change", {"soil": "baekma-single", "path": "../own.toml"}),
        ("/footing/start", {"shape": "wide", "soil-1": "../own.toml"}),
        ("/files/remove", {"file": "../own.toml"}),
        ("/files/correct", {"file": "../own.toml"}),
        ("/files/soil", {"soil": "../own.toml"}),
        ("/assessing/start", {"model": "../own.toml"}),
        ("/downloads/result", {"what": "../own.toml"}),
        ("/downloads/export", {"to": "../own.toml", "sets": "mean"}),
    ],
)
def test_no_path_is_taken_from_a_request(visitor, address, form):
    visitor.post("/files/soil", {"soil": "baekma-single"})
    visitor.post(address, form)
    assert "'../own.toml'" in visitor.work.refusals[address.split("/")[1]]
    assert "own.toml" not in str([lane.wanted for lane in visitor.work.lanes.values()])


@pytest.mark.parametrize("name", ["..%2Fown.toml", "..", "own.toml", "ground.toml"])
def test_only_results_can_be_downloaded(visitor, name):
    for folder in (visitor.work.folder.path, visitor.work.folder.path.parent):
        (folder / "own.toml").write_text("private")
    assert visitor.get(f"/download/{name}").status_code == 404
