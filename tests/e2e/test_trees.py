"""Device trees as `export` and dtc write them, imported again."""

import subprocess
from pathlib import Path

import pytest

from conftest import PATIENCE, SOURCE


def steps(text):
    lines = (" ".join(line.split("#")[0].split()) for line in text.splitlines())
    return [line for line in lines if line]


def decompile():
    for command in "-O dtb -o node.dtb node.dts", "-I dtb -O dts -o node.dts node.dtb":
        subprocess.run(["dtc", "-q", *command.split()], check=True, timeout=PATIENCE)


@pytest.mark.parametrize("decompiled", [False, True])
def test_an_spi_panels_tables_come_back(cli, decompiled):
    folder = SOURCE / "examples/st7701s"
    cli("export", folder, "--to", "rockchip", "-o", "node.dts", status=0)
    if decompiled:
        decompile()
    done = cli("import", "node.dts", status=0)
    init = steps((folder / "init.seq").read_text())
    assert steps(done.stdout)[:len(init)] == init and not done.stderr
    off = cli("import", "node.dts", "--table", "off", status=0).stdout
    assert steps(off) == ["dcs 28", "dcs 10", "wait 120ms"]


@pytest.mark.parametrize("name", ["amlogic-extern", "amlogic-old", "unisoc-overlay"])
def test_a_decompiled_tree_starts_the_same_folder(cli, name):
    text = (SOURCE / "tests/samples" / f"{name}.dtsi").read_text()
    Path("node.dts").write_text("/dts-v1/;\n" + text)
    folders = []
    for parent in "written", "decompiled":
        cli("import", "node.dts", "--into", f"{parent}/glass", status=0)
        folders.append({path.name: steps(path.read_text()) for path in Path(parent).glob("*/*")})
        decompile()
    assert folders[0] == folders[1] and "dcs 29" in folders[0]["init.seq"]
