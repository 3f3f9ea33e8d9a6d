import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from dkproof import Claim, Counterexample, Report, Verdict, prove_rtl
from dkproof.reports.page import html_page
from dkproof.reports.wording import counterexample_lines
from dkproof.spec.claims import NotAsked

FAULTY = 'd = 1\nk = 3\n[words]\n"0" = "10"\n"1" = "01"\n'
HOSTILE = "<img src=x onerror=document.title=1> [bold]&'\x1b.toml"


@pytest.fixture
def faulty_reports(dkproof, tmp_path):
    (tmp_path / HOSTILE).write_text(FAULTY)
    result = dkproof("prove", HOSTILE, "--junit", "j.xml", "--html", "r.html", cwd=tmp_path)
    assert result.returncode == 1
    return result.stdout, tmp_path


@pytest.fixture
def browser(tmp_path):
    """The page's elements, as a real browser builds them."""
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    flags = "--headless --disable-gpu --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom"
    flags += " --no-sandbox" * (os.geteuid() == 0)
    command = [chromium, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    return lambda page, *more: (
        subprocess.run(
            [*command, *more, page.as_uri()],
            capture_output=True,
            text=True,
            timeout=120,
            check=True,
        ).stdout
    )


def test_a_counterexample_shows_data_over_channel_with_the_fault_marked(faulty_reports):
    terminal, folder = faulty_reports
    assert "  data        10\n  channel     0110\n               ^^\n" in terminal
    assert "[bold]" in terminal
    assert "\x1b" not in terminal
    suite = ElementTree.parse(folder / "j.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert suite.get("name").startswith("<img src=x")
    assert "0110" in suite.find("testcase[@name='runs']/failure").text


def test_a_long_line_is_cut_to_its_fault():
    example = Counterexample("1" * 500, "0" * 400 + "11" + "0" * 400, mark=(400, 402))
    _, channel, marks = counterexample_lines(example)
    assert channel.index("11") == marks.index("^^")
    assert channel.endswith("… (802 bits)")


def test_users_text_stays_text_in_a_browser(faulty_reports, browser):
    page = browser(faulty_reports[1] / "r.html")
    assert "<img" not in page
    assert "<h1>&lt;img src=x onerror" in page


def test_a_long_counterexample_is_not_clipped(tmp_path, browser):
    line = "0" * 400 + "11" + "0" * 400
    example = Counterexample("1" * 500, line, line, mark=(400, 402), replay="x" * 400)
    claim = Claim("runs", "", Verdict.REFUTED, "", "", counterexample=example, note="y" * 300)
    # The page allows no script, so the test's own needs that policy gone.
    page = re.sub("<meta http-equiv.*>", "", html_page(Report("x", (claim,))))
    clipped = "e => e.clientWidth && e.scrollWidth > e.clientWidth + 1"
    script = f"document.title = [...document.querySelectorAll('*')].filter({clipped}).length"
    (tmp_path / "r.html").write_text(f"{page}<script>{script}</script>")
    assert "<title>0</title>" in browser(tmp_path / "r.html", "--window-size=1000,800")


def test_the_paper_s_page_is_whole_and_needs_no_network(dkproof, tmp_path, browser):
    only = ["--only", "table-iv", "--only", "erratum", "--only", "theorem-4"]
    assert dkproof("prove", *only, "--html", tmp_path / "r.html").returncode == 0
    page = browser(tmp_path / "r.html")
    assert page.count("<svg") == 8
    assert "99.16 → 99.1363*" in page
    assert 'id="claim-theorem-4"' in page
    assert not re.search(r"https?:|<script|<link", page)
    targets = set(re.findall(r' id="([^"]+)"', page))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= targets


@pytest.mark.parametrize(("name", "start"), [("p.svg", b"<?xml"), ("p.PNG", b"\x89PNG")])
def test_rates_writes_the_plot_alone(dkproof, tmp_path, name, start):
    assert dkproof("rates", 0, 14, "--plot", tmp_path / name).returncode == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_page_for_a_design_draws_the_fault_and_says_what_was_proved(tmp_path, browser):
    shutil.copytree(Path(__file__).parents[2] / "examples" / "rtl", tmp_path, dirs_exist_ok=True)
    manifest = tmp_path / "enc8b10b.toml"
    manifest.write_text(manifest.read_text().replace('"enc8b10b.v"', json.dumps("<img src=x>.v")))
    (tmp_path / "enc8b10b.v").rename(tmp_path / "<img src=x>.v")
    report = prove_rtl(manifest, only=["balance", "match"])
    page = html_page(replace(report, not_asked=(NotAsked("latency", "How <b>late</b>?"),)))
    assert not re.search("<img|<b>late", page)
    measure = """
      const all = query => [...document.querySelectorAll(query)];
      const boxes = all('.wave .taken text, .wave .sent text').map(e => e.getBoundingClientRect());
      const meet = (a, b) => a != b && a.top == b.top && a.left < b.right && b.left < a.right;
      document.title = JSON.stringify({
        overlaps: boxes.filter(a => boxes.some(b => meet(a, b))).length,
        spills: document.documentElement.scrollWidth > innerWidth,
        faults: all('.wave rect.fault').filter(e => e.getBBox().width > 0).length,
        sums: all('.wave .sum text').map(e => +e.textContent),
        sumIsDrawn: all('.wave .sum path')[0].getBBox().height > 40,
        taken: all('.wave .taken text').map(e => e.textContent),
        wrong: all('.wrong-words tr').length - 1,
        text: document.body.innerText,
      })"""
    page = re.sub("<meta http-equiv.*>", "", page)
    (tmp_path / "r.html").write_text(f"{page}<script>{measure}</script>")
    title = re.search("<title>(.*)</title>", browser(tmp_path / "r.html", "--window-size=600,800"))
    seen = json.loads(html.unescape(title[1]))
    assert (seen["overlaps"], seen["spills"], seen["sumIsDrawn"]) == (0, False, True)
    assert seen["faults"] == page.count('class="wave"') >= 2
    assert seen["sums"][0] - seen["sums"][1] > 6
    assert any(word.startswith("K28.") for word in seen["taken"])
    assert seen["wrong"] == 16
    assert not re.search("paper|errat", seen["text"].replace(str(tmp_path), ""), re.I)
    for words in "It is not a pass", 'code = "8b10b"', report.sources[0]["sha256"], "latency: How":
        assert words in seen["text"]


def test_plots_are_left_out_once_the_time_out_has_passed(dkproof, tmp_path):
    options = ["--only", "theorem-4", "--timeout", "0.001", "--html", tmp_path / "r.html"]
    assert dkproof("prove", *options).returncode == 3
    page = (tmp_path / "r.html").read_text()
    assert "<svg" not in page
    assert "The plots are left out" in page
    assert "the time-out of 0.001 s passed" in page
