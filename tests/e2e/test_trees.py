"""What `export` writes as a device tree, imported again."""

import subprocess

import pytest

from conftest import PATIENCE, SOURCE


def steps(text):
    lines = (" ".join(line.split("#")[0].split()) for line in text.splitlines())
    return [line for line in lines if line]


@pytest.mark.parametrize("decompiled", [False, True])
def test_an_spi_panels_tables_come_back(cli, decompiled):
    folder = SOURCE / "examples/st7701s"
    cli("export", folder, "--to", "rockchip", "-o", "node.dts", status=0)
    if decompiled:
        for command in ("-O dtb -o node.dtb node.dts", "-I dtb -O dts -o node.dts node.dtb"):
            subprocess.run(["dtc", "-q", *command.split()], check=True, timeout=PATIENCE)
    done = cli("import", "node.dts", status=0)
    init = steps((folder / "init.seq").read_text())
    assert steps(done.stdout)[:len(init)] == init and not done.stderr
    off = cli("import", "node.dts", "--table", "off", status=0).stdout
    assert steps(off) == ["dcs 28", "dcs 10", "wait 120ms"]
