"""The report in a real browser, the schedule, and the figures."""

import csv
import io
import subprocess

import pyogrio
import pytest
import shapely
from matplotlib import pyplot
from scenes import around, layer, on_earth, plan, points

import gis_fullview as fv

HOSTILE = [
    "</script><script>window.hacked=1</script>",
    "=1+1",
    "<img src=x onerror=window.hacked=1>",
    "@a",
]
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def result():
    sites = around([0, 90, 180, 270], 20, name=HOSTILE, **{"<b>note": HOSTILE})
    targets = points([(0, 0), (12, 14), (300, 0)], name=HOSTILE[:3])
    frames = (
        on_earth(frame, 24.9, 60.2, 3067)
        for frame in (sites, targets, layer([shapely.box(30, 30, 50, 40)]))
    )
    return fv.plan(*frames, camera_cost=100, height=4)


@pytest.fixture
def browser(program):
    chromium = program("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


def click(page, kind, index):
    x, y = page.evaluate(
        f"""() => {{
            map.setView({kind}.at[{index}], 3, {{animate: false}});
            const box = map.getContainer().getBoundingClientRect(), size = map.getSize();
            return [box.left + size.x / 2, box.top + size.y / 2];
        }}"""
    )
    page.mouse.click(x, y)
    return page.inner_text("#details")


@pytest.mark.slow
def test_the_report_works_offline(result, browser, tmp_path):
    result.to_html(tmp_path / "plan.html")
    page, errors, requests = browser.new_page(viewport={"width": 1300, "height": 1100}), [], []
    page.on(
        "console",
        lambda message: message.type in ("error", "warning") and errors.append(message.text),
    )
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.inner_text("h1") == "4 cameras cover 1 of 3 targets in full view."
    assert "Proved optimal" in page.inner_text("#technical")
    assert not {"weight", "Range", "raise"} & set(page.inner_text("header").split())

    assert "Every facing is seen" in click(page, "targets", 0)
    assert page.locator("#details .rose circle[cx]").count() == 4
    assert "no site on its north-east side" in click(page, "targets", 1)
    assert page.locator("#details .rose .blind").count() >= 1
    text = click(page, "cameras", 0)
    assert f"Camera 1 · {HOSTILE[0]}" in text
    assert "1 would be lost without it" in text
    page.click("tr[data-cause] >> nth=0")
    assert "Marked targets" in page.inner_text("#details")
    assert HOSTILE[2] in page.inner_text("#schedule")

    with page.expect_download() as download:
        page.click("#download")
    result.to_csv(tmp_path / "schedule.csv")
    assert download.value.path().read_bytes() == (tmp_path / "schedule.csv").read_bytes()
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("window.hacked") is None
    assert errors == []
    assert requests == [(tmp_path / "plan.html").as_uri()]


@pytest.mark.slow
def test_the_report_has_a_title_a_bill_named_places_and_camera_numbers(result, browser, tmp_path):
    result.to_html(tmp_path / "plan.html", title=HOSTILE[0], currency="€", credit=HOSTILE[2])
    page = browser.new_page()
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.inner_text(".title") == HOSTILE[0]
    assert result.summary["date"] in page.inner_text(".kicker")
    assert HOSTILE[2] in page.inner_text(".credit")
    assert page.inner_text("#bill tbody").split()[-6:] == ["4", "€0", "€0", "In", "all", "€400"]
    assert page.inner_text("#named tbody tr").split() == [HOSTILE[0], "1", "1", "100%"]
    assert sorted(page.locator(".number").all_inner_texts()) == ["1", "2", "3", "4"]
    assert "Seen, but not covered 1" in page.inner_text("#overview .legend").replace("\n", " ")
    assert page.evaluate("window.hacked") is None


@pytest.mark.slow
def test_the_sheets_have_a_page_for_each_site_in_any_script(program, tmp_path):
    names = ["Łódź $x_1$", "東京駅", "Площадь"]
    sites = on_earth(around([0, 120, 240], name=names), 24.9, 60.2)
    result = fv.plan(
        sites, on_earth(points([(0, 0)]), 24.9, 60.2), height=4, vertical_fov=50, facing_angle=130
    )
    result.to_pdf(tmp_path / "sheets.pdf", title="Ακρόπολη")
    text = subprocess.check_output([program("pdftotext"), "-layout", tmp_path / "sheets.pdf", "-"])
    overview, *pages, _ = text.decode().split("\f")
    assert "Ακρόπολη" in overview
    for page, name, azimuth in zip(pages, names, (180, 300, 60), strict=True):
        assert all(part in page for part in (name, f"{azimuth}.0°", "4.00 m", "Latitude 60."))


@pytest.mark.slow
def test_the_sheets_of_a_pole_with_many_masks_keep_their_text_on_the_page(program, tmp_path):
    homes = layer([shapely.Point(0, 0).buffer(30).difference(shapely.Point(0, 0).buffer(20))])
    result = plan(
        points([(0, 0)]),
        points([(0, 8), (8, 0), (0, -8), (-8, 0)]),
        mode="point",
        fov=60,
        per_site=4,
        privacy_zones=homes,
        privacy="mask",
        privacy_height=10,
        height=4,
        vertical_fov=55,
    )
    result.to_pdf(tmp_path / "sheets.pdf")
    text = subprocess.check_output([program("pdftotext"), tmp_path / "sheets.pdf", "-"]).decode()
    pages = text.split("\f")[1:-1]
    assert [page.count("Check them on the live image.") for page in pages] == [2, 2]


def test_the_schedule_is_safe_in_a_spreadsheet(result, tmp_path):
    result.to_csv(tmp_path / "schedule.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "schedule.csv").read_text("utf-8-sig"))))
    assert [row["name"] for row in rows] == [HOSTILE[0], "'=1+1", HOSTILE[2], "'@a"]
    assert (float(rows[0]["latitude"]), float(rows[0]["longitude"])) == pytest.approx(
        (60.20018, 24.9), abs=1e-5
    )
    assert [float(rows[0][key]) for key in ("azimuth", "height", "cost")] == [180, 4, 100]


def test_the_styles_hold_no_text_of_the_user(result, tmp_path):
    result.to_file(tmp_path / "plan.gpkg")
    styles = "".join(pyogrio.read_dataframe(tmp_path / "plan.gpkg", "layer_styles")["styleQML"])
    assert "hacked" not in styles
    assert "note" not in styles


def test_the_notebook_card_and_the_figure(result):
    assert "4 cameras cover 1 of 3" in result._repr_html_()
    assert "4 cameras cover 1 of 3" in repr(result)
    ax = result.plot()
    assert {"Covered (1)", "New camera (4)"} <= {
        text.get_text() for text in ax.get_legend().get_texts()
    }
    pyplot.close(ax.figure)


def test_an_empty_plan_still_has_a_report_and_a_figure(tmp_path):
    empty = plan(around([0]), points([(0, 0)]))
    empty.to_file(tmp_path / "plan.gpkg")
    fv.read_plan(tmp_path / "plan.gpkg").to_html(tmp_path / "plan.html")
    assert "Nothing is covered" in (tmp_path / "plan.html").read_text("utf-8")
    assert empty.plot(focus=True).get_title("left").startswith("0 cameras")
