"""Which headers `import` sends with a file, as a stand-in for the daemon sees them."""

import json
import os
import socket
from pathlib import Path

import pytest

from conftest import PATIENCE, RpcError

RESULT = {"result": {"steps": "dcs 11\n", "warnings": ["the daemon's"]}}


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def includes(*names):
    return "".join(f'#include "{name}"\n' for name in names)


@pytest.fixture
def sent(cli):
    """Imports. Gives the `headers` of each request, by name, and the warnings."""
    def run(path, replies=(RESULT,), **options):
        with socket.socket(socket.AF_UNIX) as server:
            server.bind("stand-in")
            server.listen()
            server.settimeout(PATIENCE)
            client = cli.start("--socket", "stand-in", "--json", "import", path, **options)
            seen = []
            with server.accept()[0] as connection, connection.makefile("rb") as lines:
                for reply in replies:
                    request = json.loads(lines.readline())
                    headers = request["params"].get("headers")
                    seen.append(headers and {file["name"]: file["text"] for file in headers})
                    answer = {"jsonrpc": "2.0", "id": request["id"], **reply}
                    connection.sendall(json.dumps(answer).encode() + b"\n")
        out, errors = client.communicate(timeout=PATIENCE)
        *warnings, last = json.loads(out)["warnings"]
        assert last == "the daemon's" and all(warning in errors for warning in warnings)
        return *seen, warnings
    return run


def test_headers_are_followed_below_the_folder(sent):
    write({"d/p.c": includes("P.H", "sub\\a.h", "absent.h", "soc.dtsi") + ' # include"i.h" // x\n'
           "#include <system.h>\n",
           "d/p.h": includes("P.H"), "d/sub/a.h": includes("b.h", "c.h"), "d/sub/b.h": "near",
           "d/b.h": "far", "d/c.h": "c\r\n".encode("utf-16"), "d/include/i.h": "i",
           "d/system.h": "", "d/soc.dtsi": "", "absent.h": ""})
    assert sent("d/p.c") == ({"P.H": includes("P.H"), "sub\\a.h": includes("b.h", "c.h"),
                              "i.h": "i", "b.h": "near", "c.h": "c\n"}, [])


def test_nothing_outside_the_folder_and_nothing_odd_is_sent(sent):
    write({"out.h": "", "d/sub/in.h": "", "d/binary.h": b"\0\1\2\3\xff\0\0\xd8\0",
           "d/p.c": includes("../out.h", "sub/../../out.h", "..\\out.h", Path("out.h").resolve(),
                             "/sub/in.h", "link.h", "up/out.h", "pipe.h", "sub", "binary.h")})
    os.symlink("../out.h", "d/link.h")
    os.symlink("..", "d/up")
    os.mkfifo("d/pipe.h")
    headers, warnings = sent("d/p.c")
    assert headers is None
    assert [warning.split(":")[0] for warning in warnings] == [
        "d/link.h", "d/up", "d/pipe.h", "d/sub", "d/binary.h"]


def test_standard_input_has_no_headers(sent):
    write({"p.c": includes("p.h"), "p.h": ""})
    with open("p.c") as text:
        assert sent("-", stdin=text) == (None, [])


def test_limits(sent):
    names = ["big.h", "bigger.h"] + [f"{number}.h" for number in range(300)]
    write({name: " " * (3 << 20) * ("big" in name) for name in names} | {"p.c": includes(*names)})
    headers, warnings = sent("p.c")
    assert list(headers) == names[:1] + names[2:256] and len(warnings) == 2
    assert "bigger.h: past the limit of 4 MiB" in warnings[0] and "limit of 256" in warnings[1]


def test_an_earlier_daemon_gets_the_file_alone(sent):
    write({"p.c": includes("p.h"), "p.h": ""})
    refusal = {"error": {"code": -32602, "data": {"status": 2}, "message":
                         "params: headers: unknown key; known: file table"}}
    first, second, [warning] = sent("p.c", [refusal, RESULT])
    assert first == {"p.h": ""} and second is None and "reads no headers" in warning


def test_the_daemon_takes_a_list_of_files(station):
    rpc = station("--virtual").connect()
    file = {"name": "p.c", "text": includes("p.h") + "regw(0x11);\n"}
    header = {"name": "p.h", "base64": "Cg=="}
    assert rpc.call("import", file=file, headers=[header])["steps"] == "dcs 11\n"
    for wrong in header, ["p.h"], [header, {"name": "q.h"}], [header] * 257:
        with pytest.raises(RpcError, match="^params: headers"):
            rpc.call("import", file=file, headers=wrong)
