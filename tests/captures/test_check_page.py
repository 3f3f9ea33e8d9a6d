"""The page of `check --html`, as Chromium lays it out."""

import html
import json
import os
import re
import shutil
import subprocess

import capture_files as files
import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NAME = "<img src=x onerror=alert(1)>&.vcd"
MEASURE = """<body><script>
function measure(frame) {
  const page = frame.contentDocument, root = page.documentElement;
  const boxes = query => [...page.querySelectorAll(query)].map(x => x.getBoundingClientRect());
  const middles = query => boxes(query).map(box => (box.left + box.right) / 2);
  document.body.dataset[frame.id] = JSON.stringify({
    overflow: root.scrollWidth - root.clientWidth, images: page.images.length,
    title: page.querySelector("h1").textContent, text: page.body.innerText,
    window: boxes("#legal-windows path").map(box => [box.left, box.right])[0],
    legal: middles("#legal-intervals path"), bad: middles("#bad-intervals path"),
    marks: middles("#violation-marks path"), sum: boxes("#running-sum-0").map(box => box.height),
  });
}
</script>"""


def measured(page, folder):
    """The page in a wide and a narrow frame."""
    frames = "".join(
        f'<iframe id="{name}" width="{width}" onload="measure(this)" srcdoc="{html.escape(page)}">'
        "</iframe>"
        for name, width in (("wide", 1000), ("narrow", 380))
    )
    (folder / "frames.html").write_text(f'<meta charset="utf-8">{MEASURE}{frames}', "utf-8")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    flags = [f"--disable-{name}" for name in quiet] + ["--no-sandbox"] * (os.geteuid() == 0)
    command = [CHROMIUM, "--headless", "--no-first-run", f"--user-data-dir={folder / 'profile'}"]
    command += [*flags, "--dump-dom", (folder / "frames.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=280, check=True).stdout
    found = (re.search(f'data-{name}="([^"]*)"', dom)[1] for name in ("wide", "narrow"))
    return [json.loads(html.unescape(each)) for each in found]


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_the_page_in_a_browser(dkproof, tmp_path):
    runs = files.random_runs(1, 3, 900)
    runs[100], runs[200], runs[800] = 0, 5, 4
    times = files.edge_times(runs, 100, jitter=0.04)
    (tmp_path / NAME).write_text(files.vcd({"<script>q": files.nrzi(times)}))
    result = dkproof("check", 1, 3, NAME, "--swing", 200, "--html", "page.html", cwd=tmp_path)
    assert result.returncode == 1, result.stderr
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "http" not in re.sub("http-equiv", "", page) and "<script" not in page
    for view in measured(page, tmp_path):
        assert (view["overflow"], view["images"], view["title"]) == (0, 0, NAME)
        assert "refuted 3 violations of (1,3), swing 200" in view["text"]
        assert re.search(r"[0-9.]+ us\s+a run of length 5 breaks k = 3", view["text"])
        left, right = view["window"]
        assert len(view["legal"]) > 9 and all(left < x < right for x in view["legal"])
        assert [x < left for x in view["bad"]] == [True, False, False] and view["bad"][1] > right
        first, second, third = view["marks"]
        assert (third - second) / (second - first) == pytest.approx(6, rel=0.15)
        assert view["sum"][0] > 50


def test_the_page_of_a_disk_lists_its_tracks(dkproof, tmp_path):
    image = files.hfe([[b"\x49" * 9, b"\x49" * 9], [b"\x49" * 9, b"\x49\x4c" + b"\x92" * 7]])
    dkproof("check", "mfm", "-", "--html", tmp_path / "page.html", input=image)
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<td>track 1.1, bit 13</td><td>26 us</td>" in page and "Running sum" not in page
    assert "<td>1.1</td><td>72</td><td>1</td>" in page and 'id="violation-marks"' in page
