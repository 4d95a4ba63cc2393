"""Opening a report in Chromium, and listing what a reader would find wrong with it."""

import os
import shutil

import pytest

VIEWS = {"desktop": (1280, "screen"), "phone": (375, "screen"), "print": (718, "print")}  # A4 within 10 mm margins
FAULTS = """(printed) => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const name = (element) => element.innerText.slice(0, 60);
  const page = document.documentElement;
  return [
    ...(page.scrollWidth > page.clientWidth ? ["the page scrolls sideways"] : []),
    ...(/\\b(nan|NaN|None\\b(?!\\.| are)|undefined)\\b/.exec(document.body.innerText) ?? []).slice(0, 1),
    ...all("img").filter((each) => !each.naturalWidth || !each.alt).map((each) => `image: ${each.alt}`),
    ...all("img").filter((each) => each.width < 180).map((each) => `small image: ${each.alt}`),
    ...all("a").filter((each) => !document.getElementById(each.hash.slice(1))).map((each) => `link: ${each.href}`),
    ...all(".scroll").filter((each) => printed && each.scrollWidth > each.clientWidth + 1)
      .map((each) => `cut off: ${name(each.parentElement)}`),
    ...all("table").filter((each) => printed && !each.checkVisibility()).map(() => "a table is folded away"),
  ];
}"""


def chromium():
    """Where CI is set, a missing browser is a failure."""
    names = (os.environ.get("SOILUQ_BROWSER", "chromium"), "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Install Chromium, or name it in SOILUQ_BROWSER")
    return found


def faults_of(reports):
    from playwright.sync_api import sync_playwright

    faults, executable = [], chromium()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=executable, args=["--disable-quic"]).new_page(offline=True)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))
        for report in reports:
            page.goto(report.as_uri())
            assert page.title() == page.inner_text("h1") != ""
            assert page.locator("table").count() > 0
            for view, (width, media) in VIEWS.items():
                page.set_viewport_size({"width": width, "height": 900})
                page.emulate_media(media=media)
                faults += [f"{report.name}, {view}: {each}" for each in page.evaluate(FAULTS, media == "print")]
    return faults
