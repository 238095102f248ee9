import re
import signal
import socket
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path

import pytest

from browsing import colour_at, opened, unpacked
from littoral.pictures.report import COLOURS
from support import HARVEST, launch

MARKUP = "<img id=planted src=x>"
RULES = f"""{HARVEST}

class Fault(lt.StepRule):
    broken: bool = False

    def step(self):
        if self.broken:
            raise KeyError("{MARKUP}")

class Hang(lt.StepRule):
    def step(self):
        while self.sim.now == 100:
            print("hanging", flush=True)
            while True:
                pass
"""


@contextmanager
def viewing(arguments):
    """The view's process and port. Ctrl-C must then end it quietly."""
    Path("rules.py").write_text(RULES)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    with launch(f"view {arguments} --port {port} --no-open") as server:
        try:
            assert f"http://127.0.0.1:{port}. Press Ctrl-C" in server.stdout.readline()
            yield server, port
            server.send_signal(signal.SIGINT)
            printed = server.communicate(timeout=60)[0]
            assert (server.returncode, printed.strip()) == (130, "")  # the shell's 128 + SIGINT
        finally:
            server.kill()


def fetched(port, host):
    visitor = HTTPConnection("127.0.0.1", port, timeout=60)
    visitor.request("GET", "/", headers={"Host": host})
    answer = visitor.getresponse()
    text = answer.read().decode()
    visitor.close()
    return answer, text


def connected(port, host, origin, token):
    """A socket to the view on loopback, whatever host its request names."""
    from websockets.sync.client import connect

    line = socket.create_connection(("127.0.0.1", port))
    return connect(f"ws://{host}/live?token={token}", sock=line, origin=origin, open_timeout=60)


def test_no_other_site_can_drive_the_view_and_ctrl_c_ends_even_a_rule_that_hangs():
    from websockets.exceptions import ConnectionClosed, InvalidStatus

    with viewing("mussel-sbd --set side=3 --rule rules.py:Hang --every 1") as (server, port):
        own, other = f"127.0.0.1:{port}", f"localhost.example:{port}"
        answer, page = fetched(port, own)
        token = re.search(r'data-token="(.+?)"', page)[1]
        assert answer.headers["X-Frame-Options"] == "DENY"
        assert "frame-ancestors 'none'" in answer.headers["Content-Security-Policy"]
        answer, page = fetched(port, other)
        assert (answer.status, token in page) == (403, False)
        for host, origin, given in [
            (own, f"http://{other}", token),
            (own, "http://127.0.0.1:1", token),
            (own, "null", token),
            (own, None, token),
            (other, f"http://{other}", token),
            (own, f"http://{own}", ""),
            (own, f"http://{own}", token[:-1] + "%C3%A9"),
        ]:
            with pytest.raises(InvalidStatus, match="403"), connected(port, host, origin, given):
                pass
        with connected(port, "localhost:9000", "http://localhost:9000", token) as forwarded:
            assert unpacked(forwarded.recv())["title"] == "mussel-sbd"
            forwarded.send('{"do": "something else"}')
            with pytest.raises(ConnectionClosed):
                forwarded.recv()
        with connected(port, own, f"http://{own}", token) as line:
            for request in ["reset", *["step"] * 100]:
                line.recv()
                line.send(f'{{"do": "{request}"}}')
            assert server.stdout.readline() == "hanging\n"


def test_a_port_that_is_taken_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, text = cli(f"view mussel-sbd --set side=3 --port {port} --no-open")
    assert (status, f"Cannot listen on port {port}" in text) == (2, True)


def test_a_visitor_plays_inspects_moves_sliders_and_sees_an_error():
    from playwright.sync_api import expect

    rules = "--rule rules.py:Harvest --set Harvest.effort=0 --rule rules.py:Fault"
    with (
        viewing(f"mussel-abm --set side=5 --set immigration=0 --seed 1 {rules}") as (server, port),
        opened(f"http://127.0.0.1:{port}") as page,
    ):
        time, grid = page.locator("#time"), page.locator(".stage").first
        bed, inspector = grid.locator("canvas"), page.locator("#inspector")

        def press(name):
            page.get_by_role("button", name=name).click()

        def slide(name, value):
            page.get_by_role("slider", name=name).fill(value)

        expect(grid).to_contain_text("Mussel 25")
        assert page.evaluate("document.documentElement.scrollHeight") == 900
        expect(page.get_by_label("Colour by")).to_have_value("size")  # as the model asks
        expect(page.locator(".legend .ramp")).to_be_visible()
        assert colour_at(bed, 0.5, 0.5) != COLOURS[0]
        page.get_by_label("Colour by").select_option("")
        expect(page.locator(".legend .ramp")).to_be_hidden()
        assert colour_at(bed, 0.5, 0.5) == COLOURS[0] != colour_at(bed, 0.55, 0.5)
        press("Zoom in")  # the middle mussel's radius was a 25th of the picture
        assert colour_at(bed, 0.55, 0.5) == COLOURS[0]
        expect(page.get_by_role("alert")).to_contain_text("More than the space differs")
        press("Step")
        expect(time).to_have_text("25")
        press("Play")
        expect(time).to_have_text(re.compile(r"^\d{3}"))
        press("Pause")
        press("Set crowding=logistic")
        expect(page.get_by_role("alert")).to_be_hidden()

        bed.click()
        death = inspector.get_by_role("row", name="BackgroundDeath").get_by_role("cell").nth(1)
        expect(inspector).to_contain_text("500, 500")
        expect(death).to_have_text("0.0001")
        paused = time.inner_text()
        slide("mortality", "0.0004")
        expect(death).to_have_text("0.0004")
        expect(time).to_have_text(paused)
        page.get_by_label("Colour by").select_option("size")
        expect(page.locator(".legend .ramp")).to_be_visible()
        assert colour_at(bed, 0.5, 0.5) != COLOURS[0]

        slide("side", "4")
        expect(page.get_by_text("Press Reset to apply it.")).to_be_visible()
        press("Reset")
        expect(time).to_have_text("0")
        expect(grid).to_contain_text("Mussel 16")
        page.get_by_label("mortality, exactly").fill("-1")
        page.keyboard.press("Enter")
        expect(page.get_by_text("mortality = -1 is not valid")).to_be_visible()

        page.get_by_label("Fault.broken").check()
        press("Play")
        expect(page.locator("#error")).to_contain_text(
            re.compile(r"rules\.py\", line \d+, in Fault")
        )
        expect(page.locator("#error")).to_contain_text(f"KeyError: '{MARKUP}'")
        assert page.locator("#planted").count() == 0
        server.send_signal(signal.SIGINT)
        expect(page.get_by_text("The view has ended")).to_be_visible()
        server.wait(60)


def test_mesas_own_page_steps_and_resets_a_model_through_the_bridge():
    import ipyvuetify
    import solara
    from mesa.visualization import SolaraViz, make_plot_component

    from littoral.mesa import Model

    settings = {"model": "mussel-sbd", "side": 3, "dt": 5, "run_seed": 1}
    model = solara.reactive(Model(**settings))
    page = SolaraViz(model, components=[make_plot_component("biomass")], model_params=settings)
    _, shown = solara.render(solara.AppLayout(children=[page]), handle_error=False)
    try:
        shown.find(ipyvuetify.Btn, children=["Step"]).widget.click()
        assert model.value.sim.now == 5
        shown.find(ipyvuetify.Btn, children=["Reset"]).widget.click()
        assert model.value.sim.now == 0
    finally:
        shown.close()
