import contextlib
import csv
import io
import json
import shutil
import subprocess

import pytest

from bench import cli
from bench.report.analysis.report import TABLES
from tests.support import random_matrix, require, write_lolib

NAMES = ["=1+1", "<img src=x onerror=alert(1)>", "[a] 5% b_c & $x^2$ \\input{y} #~é漢"]
SOLVER = "_<b>$\\frac$ & 100%"

pytestmark = pytest.mark.xdist_group("reports")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Three methods with odd names, one of which fails on one seed, and one run missing."""
    folder = tmp_path_factory.mktemp("reports")
    for seed, name in enumerate(NAMES):
        write_lolib(folder / name, random_matrix(40, seed))
    (folder / "s.toml").write_text(
        f"instances = {json.dumps(NAMES, ensure_ascii=False)}\ntime = 0.1\nseeds = 2\n"
        f"methods = ['hybrid', 'windows', '{SOLVER}']\n[solvers.'{SOLVER}']\nfirst_item = 1\n"
        "command = ['seq', '-s', ' ', '{seed}', '{n}']"
    )
    with contextlib.chdir(folder):
        assert cli.main(["s.toml"]) == 1
    next((folder / "results/runs").glob("*windows*")).unlink()
    return folder / "results"


def test_the_terminal_shows_the_winner_and_what_did_not_finish(bench, results):
    done = bench.here("report", results)
    assert "hybrid leads windows by" in done.stdout
    assert all(name in done.stdout for name in (*NAMES, SOLVER))
    assert "3 failed, 1 missing" in done.stderr


def test_different_budgets_bring_a_warning(bench):
    bench.instance("a", 5)
    bench.here("a", "--time", 1)
    bench.here("a", "--time", 2, "--method", "exact")
    assert "The budgets differ: 1 s; 2 s" in bench.here("report", "results").stderr


@pytest.mark.parametrize("table", TABLES)
def test_csv_and_json_agree_and_no_cell_is_a_formula(bench, results, table):
    text = bench.here("report", results, "--format", "csv", "--table", table).stdout
    rows, objects = list(csv.DictReader(io.StringIO(text))), bench.table(table, results)
    assert bool(rows) == (table not in ("scaling", "modelled", "projection"))
    for row, twin in zip(rows, objects, strict=True):
        assert not any(cell.startswith("=") for cell in row.values())
        plain = {key: "" if value is None else str(value) for key, value in twin.items()}
        assert {key: cell.removeprefix("'") for key, cell in row.items()} == plain


def test_the_latex_compiles_and_shows_names_as_they_are(bench, results):
    require("pdflatex", "pdftotext")
    bench.here("report", results, "--format", "latex", "--out", "r.tex")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "r.tex"]
    subprocess.run(command, cwd=bench.folder, check=True, timeout=120)
    text = subprocess.check_output(["pdftotext", "r.pdf", "-"], cwd=bench.folder, text=True)
    assert all(part in text for part in ("=1+1", "<img src=x", "[a] 5%", "\\input{y}", "U+6F22"))


def test_figures_export_in_three_formats(bench, results):
    bench.here("report", results, "--figures", "f", "--run", bench.report(results)[-1]["id"])
    for suffix, magic in {"pdf": b"%PDF", "png": b"\x89PNG", "svg": b"<?xml"}.items():
        paths = list((bench.folder / "f").glob(f"*.{suffix}"))
        kinds = {path.stem.partition("-")[0] for path in paths}
        assert kinds == {"convergence", "time", "profile", "timeline", "widths", "matrix"}
        assert all(path.read_bytes().startswith(magic) for path in paths)


@pytest.fixture
def browser(monkeypatch):
    require("chromium", "chromedriver")
    from selenium import webdriver

    monkeypatch.setenv("SE_OFFLINE", "true")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "no-sandbox", "disable-gpu", "host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def test_the_page_in_a_browser(bench, results, browser):
    bench.here("report", results, "--format", "html", "--out", "r.html")
    address = (bench.folder / "r.html").as_uri()
    for width, height in ((1280, 720), (360, 640)):
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get(address)
        answer = browser.find_element("css selector", "h1 + p")
        assert answer.rect["y"] + answer.rect["height"] < height
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    assert browser.find_element("tag name", "h1").text.startswith("hybrid leads windows by")
    assert all(name in browser.find_element("tag name", "body").text for name in (*NAMES, SOLVER))
    widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
    assert len(widths) > 8
    assert all(widths)
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    asked = {request["request"]["url"] for request in sent if request["documentURL"] == address}
    assert {url for url in asked if not url.startswith("data:")} == {address}


def test_a_job_imports_nothing_that_only_reports_need(bench):
    bench.instance("a", 5)
    imports = bench("a", program=("-X", "importtime", "-m", "bench")).stderr
    assert "h5py" in imports
    assert [
        name for name in ("matplotlib", "jinja2", " scipy", "openpyxl") if name in imports
    ] == []
