"""Who is let in, and what an upload can do. Every request here goes to the test's own server."""

import http.client
import socket
import uuid
import zipfile
from urllib.parse import urlsplit

import psutil
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from support import SCENARIOS

pytestmark = pytest.mark.browser
STOCK = SCENARIOS / "data" / "simulated_stock.csv"
LIMIT = 200_000_000


def request(server, path, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
    try:
        connection.request(
            method, path, body, {name.replace("_", "-"): text for name, text in headers.items()}
        )
        return connection.getresponse()
    finally:
        connection.close()


def socket_opens(server, path, host=None, origin=None):
    own = socket.create_connection(("127.0.0.1", server.port))
    try:
        with connect(f"ws://{host or '127.0.0.1'}:{server.port}{path}", sock=own, origin=origin) as opened:
            return "config" in opened.recv(30)
    except InvalidStatus:
        return False


@pytest.fixture
def home(server):
    return urlsplit(server.home).path


def test_it_listens_on_loopback_alone(server):
    process = psutil.Process(server.process.pid)
    every = [
        c for each in (process, *process.children()) for c in each.net_connections() if c.status == "LISTEN"
    ]
    assert [tuple(c.laddr) for c in every] == [("127.0.0.1", server.port)]


def test_nothing_is_served_without_the_secret(server, home):
    assert request(server, home).status == request(server, f"{home}static/app.css").status == 200
    wrong = home[:-2] + "/"
    for path in ("/", "/?token=", "/?token=%C3%A9", wrong, f"/?token={wrong[1:-1]}", "/static/app.css"):
        assert request(server, path).status == 403, path
    assert request(server, f"/upload/{uuid.uuid4()}?name=a.csv", "PUT", b"year").status == 403
    assert socket_opens(server, f"{home}websocket/")
    assert not socket_opens(server, "/websocket/") and not socket_opens(server, f"{wrong}websocket/")


def test_another_host_or_origin_is_refused_even_with_the_secret(server, home):
    own = f"http://127.0.0.1:{server.port}"
    assert request(server, home, Origin=own).status == 200
    assert socket_opens(server, f"{home}websocket/", origin=own)
    assert request(server, home, Host=f"other.test:{server.port}").status == 403
    assert not socket_opens(server, f"{home}websocket/", host="other.test")
    for origin in ("http://other.test", "null", f"http://127.0.0.1:{server.port + 1}", f"{own}.other.test"):
        assert request(server, home, Origin=origin).status == 403
        assert (
            request(server, f"{home}upload/{uuid.uuid4()}?name=a", "PUT", b"a", Origin=origin).status == 403
        )
        assert not socket_opens(server, f"{home}websocket/", origin=origin)


def test_the_page_may_not_be_framed_or_run_other_scripts(server, home):
    reply = request(server, home)
    policy = reply.getheader("content-security-policy").split("; ")
    assert {"script-src 'self'", "frame-ancestors 'none'", "default-src 'none'"} <= set(policy)
    assert reply.getheader("set-cookie") is None


def test_a_large_upload_is_refused_before_it_is_sent(server, home):
    path = f"{home}upload/{uuid.uuid4()}?name=big.csv"
    assert request(server, path, "PUT", b"", Content_Length=str(LIMIT + 1)).status == 413


def test_the_page_states_the_limit_and_refuses_beyond_it(user, tmp_path):
    assert "Up to 200 MB" in user.text
    with (big := tmp_path / "big.csv").open("wb") as file:
        file.truncate(LIMIT + 1)
    with zipfile.ZipFile(bomb := tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        packed.write(big, "big.csv")
    user.open(STOCK)
    for file in (big, bomb):
        assert f"{file.name}: The app opens at most 200 MB" in user.open(file).text
    assert "30 years" in user.go("data").text


@pytest.mark.parametrize(
    "steps",
    [
        '[data.main]\nfile = "{}"',
        '[data.main]\nfile = "../../../../../../../..{}"',
        '[data.main]\nfile = "own.csv"\nby = "year"\nsettings = "{}"',
        '[data.main]\nfile = "own.csv"\n[sweep]\n"data.main.file" = ["own.csv", "{}"]',
    ],
)
def test_a_scenario_reads_only_the_files_that_came_with_it(user, tmp_path, steps):
    (private := tmp_path / "private.csv").write_text("year,catch\n2001,987654\n2002,5\n")
    (own := tmp_path / "own.csv").write_bytes(STOCK.read_bytes())
    (scenario := tmp_path / "s.toml").write_text(steps.format(private.as_posix()))
    user.open(scenario, own).press("Run")
    assert "is not one of the files that you gave" in user.text
    assert "987" not in user.page.locator("#wrong").inner_text().replace(private.as_posix(), "")


def test_a_scenario_loads_no_code(user, tmp_path):
    mark = tmp_path / "ran"
    code = [tmp_path / name for name in ("plugin.py", "statsmodels.py", "xlsxwriter.py")]
    for file in code:
        file.write_text(f"open({str(mark)!r}, 'w')")
    (scenario := tmp_path / "s.toml").write_text('plugins = ["plugin.py"]\n[chore.main]')
    user.open(scenario, *code).press("Run")
    assert user.sees("#wrong")
    user.fill("#script", "[chore.main]").press("Run")
    assert zipfile.is_zipfile(user.download("tables.xlsx", tmp_path))
    assert not mark.exists()


def test_users_text_stays_text(user, tmp_path):
    markup = "<img src=x onerror=alert(1)><b id=made>"
    rows = [line.split(",") for line in STOCK.read_text().splitlines()[1:]]
    lines = [f"{stock},{','.join(row)},{markup}" for stock in (markup, "</select>{{7*7}}") for row in rows]
    file = tmp_path / "'&amp;{{7+7}}.csv"
    file.write_text("\n".join([f"stock,year,catch ({markup}),effort,{markup}", *lines]))
    user.open(file)
    while user.sees("#problem"):
        user.page.locator("#problem .choice").first.click()
        user.rest()
    user.choose("stock", markup)
    assert file.name in user.text and user.page.input_value("#cell-2-1") == markup
    for stage in ("data", "knowledge", "answer", "keep"):
        assert user.go(stage).page.locator("#made, main img").count() == 0
    assert file.name in user.go("answer").text
