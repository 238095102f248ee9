import re
import shutil
import signal
import socket
from http.client import HTTPConnection
from pathlib import Path

import pytest

from support import HARVEST, launch, require, wait_for

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def spare_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


def listening(server, port):
    assert server.poll() is None, server.stdout.read()
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def assert_ends_quietly(server):
    server.send_signal(signal.SIGINT)
    printed = server.communicate(timeout=60)[0]
    assert server.returncode == 130, printed  # the shell's 128 + SIGINT
    assert "Traceback" not in printed


@pytest.mark.parametrize("serving", [False, True])
def test_ctrl_c_ends_the_view_quietly(serving):
    port = spare_port()
    with launch(f"view mussel-sbd --port {port} --no-open") as server:
        try:
            assert "Ctrl-C" in server.stdout.readline()
            if serving:
                wait_for(lambda: listening(server, port))
                visitor = HTTPConnection("127.0.0.1", port, timeout=60)
                visitor.request("GET", "/")
                assert visitor.getresponse().read()
                visitor.close()
            assert_ends_quietly(server)
        finally:
            server.kill()


def test_the_view_plays_and_a_changed_parameter_changes_the_bed():
    from playwright.sync_api import expect, sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require(chromium, "Chromium")
    port = spare_port()
    address = f"http://127.0.0.1:{port}"
    Path("harvest.py").write_text(HARVEST)
    server = launch(
        f"view mussel-abm --set side=8 --seed 1 --rule harvest.py:Harvest --port {port} --no-open"
    )
    expect.set_options(timeout=60_000)
    try:
        assert address in server.stdout.readline()
        wait_for(lambda: listening(server, port))
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
            page = browser.new_page(viewport={"width": 1500, "height": 1000})
            page.route(lambda url: not url.startswith(address), lambda route: route.abort())
            page.goto(address)
            grid, plane, bed = (
                page.get_by_text("grid: time"),
                page.get_by_text("continuous: time"),
                page.locator(".littoral-space"),
            )

            def picture():
                return hash(bed.screenshot())

            def set_and_reset(label, value):
                page.get_by_label(label, exact=True).fill(value)
                page.get_by_label(label, exact=True).press("Enter")
                page.get_by_role("button", name="Reset").click()

            expect(plane).to_contain_text("time 0, 64 agents")
            expect(page.get_by_label("Harvest.effort")).to_have_value("0.002")
            start = picture()
            page.get_by_role("button", name="Step").click()
            expect(grid).to_contain_text("time 25,")
            page.get_by_role("button", name="▶").click()
            expect(grid).to_contain_text(re.compile(r"time \d{3}"))
            page.get_by_role("button", name="❚❚").click()
            expect(page.get_by_role("button", name="Step")).to_be_enabled()
            assert picture() != start
            set_and_reset("side", "4")
            expect(plane).to_contain_text("time 0, 16 agents")
            wait_for(lambda: picture() != start)
            set_and_reset("mortality", "-1")
            expect(page.get_by_text("mortality = -1 is not valid")).to_be_visible()
            assert_ends_quietly(server)  # with the page still open
            browser.close()
    finally:
        server.kill()
        server.wait()
        server.stdout.close()
