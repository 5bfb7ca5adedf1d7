"""Builds Linux's panel drivers against the stubs beside this file, and keeps their logs."""

import ctypes
import fnmatch
import hashlib
import json
import re
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
DRM = "drivers/gpu/drm"
UNPACKED = [f"{DRM}/panel", f"{DRM}/tiny", f"{DRM}/drm_mipi_d?i.c", f"{DRM}/drm_modes.c",
            "drivers/video/videomode.c", "include"]

# The definitions that are cut out of files which would need too much of the kernel as a whole.
BORROWED_TYPES = {
    "include/drm/drm_connector.h":
        r"enum (drm_panel_orientation|drm_bus_flags|subpixel_order|drm_connector_tv_mode)",
    "include/drm/drm_drv.h": r"enum drm_driver_feature",
    "include/drm/display/drm_dp.h": r"struct dp_sdp_header",
    "include/drm/drm_edid.h": r"struct drm_edid_ident",
    "include/linux/hdmi.h": r"enum hdmi_picture_aspect",
    "include/linux/regmap.h": r"enum (regcache_type|regmap_endian)",
}
BORROWED_CODE = {
    f"{DRM}/drm_mipi_dsi.c":
        r"mipi_dsi_(device_transfer|(dcs|generic|compression|picture|set)_\w+|\w+_peripheral\w*)",
    f"{DRM}/drm_mipi_dbi.c":
        r"mipi_dbi_(dcs_read_commands|command_(is_read|read|stackbuf)|hw_reset|poweron_\w+)",
    f"{DRM}/drm_modes.c": r"drm_mode_(vrefresh|match\w*)|drm_display_mode_from_videomode",
    "drivers/video/videomode.c": r"videomode_from_timing",
}

# These do nothing and return 0. Any other function that nothing defines ends the run.
IDLE = """
    dev_dbg dev_err* dev_info dev_warn* drm_dbg drm_err drm_info DRM_* mutex_* kfree crc32
    debugfs_* sysfs_* put_device of_node_put devm_add_action_or_reset pm_runtime_* spi_setup
    regulator_set_* devm_regulator_bulk_get devm_of_find_backlight gpiod_get_value_cansleep
    *_property_read_bool *_property_present of_drm_get_panel_orientation drm_of_lvds_*
    *mipi_dsi_attach mipi_dsi_detach mipi_dsi_device_unregister drm_dsc_pps_payload_pack
    mipi_dbi_display_is_on mipi_dbi_enable_flush mipi_dbi_pipe_disable
    drm_panel_of_backlight drm_panel_remove drm_panel_dp_aux_backlight drm_mode_set_name
    drm_mode_config_* drm_connector_set_* drm_display_info_* drm_bus_flags_* drm_*edid*
    drm_dev_register drm_dev_exit drm_fbdev_* drm_client_setup* drm_dp_dpcd_set_powered
""".split()

FAILED = re.compile(r"^(failed|crashed) ", re.M)
LIBC = ctypes.CDLL("libc.so.6")
GCC = ["gcc", "-std=gnu11", "-w", "-fpermissive", "-funsigned-char", "-fno-strict-overflow",
       "-ftrivial-auto-var-init=zero", "-Iempty", "-Isource/include", "-I.", f"-I{HERE}"]


class Broken(Exception):
    """The stubs cannot build or run something."""


def call(folder, *command, given=None):
    done = subprocess.run(command, cwd=folder, input=given, capture_output=True, text=True)
    if done.returncode:
        errors = re.findall(r".*(?:error|undefined|multiple).*", done.stderr)
        raise Broken("\n".join(errors[:3]) or done.stderr or f"status {done.returncode}")
    return done.stdout


def definitions(file, name):
    """The top-level definitions of that name, in a file of the kernel's style."""
    found = re.finditer(r"^\w[^;{}#/]*\{\n.*?^\}[^\n]*", file.read_text(), re.M | re.S)
    return "".join(it[0] + "\n" for it in found
                   if re.match(rf"[^(\[{{]*\b({name})\s*[(\[{{]", it[0]))


class Oracle:
    def __init__(self, archive, folder):
        """Works in the folder, and uses what an earlier run left there if it is still valid."""
        self.folder = folder
        self.source = folder / "source"
        self.logs = folder / "logs"
        packed = f"{archive.stat().st_size} {archive.stat().st_mtime} {UNPACKED}"
        stubs = [file.read_text() for file in sorted([*HERE.glob("*.[ch]"), Path(__file__)])]
        self.renew(self.source, packed, lambda: call(
            self.source, "tar", "xf", archive, "--strip-components=1", "--wildcards",
            "--no-wildcards-match-slash", *(f"*/{name}" for name in UNPACKED)))
        self.renew(self.logs, packed + "".join(stubs), self.build_stubs)

    @staticmethod
    def renew(folder, inputs, make):
        stamp = folder / hashlib.sha256(inputs.encode()).hexdigest()
        if not stamp.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            make()
            stamp.touch()

    def drivers(self):
        """Each file that registers a driver. The others are parts of those."""
        files = [it for it in self.source.glob(f"{DRM}/tiny/*.c") if "mipi_dbi" in it.read_text()]
        files += self.source.glob(f"{DRM}/panel/*.c")
        return sorted(it for it in files if "of_match_table" in it.read_text())

    def build_stubs(self):
        def includes(*files):
            return {name for file in files
                    for name in re.findall(r"^# *include <(.*/.*)>", file.read_text(), re.M)}

        real = includes(HERE / "graphics.h")
        users = [*self.source.glob(f"{DRM}/*/*.c"), *(self.source / "include" / it for it in real)]
        shutil.rmtree(self.folder / "empty", ignore_errors=True)
        for name in includes(*users) - real:
            (self.folder / "empty" / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / "empty" / name).touch()
        for name, parts in (("borrowed.h", BORROWED_TYPES), ("borrowed.c", BORROWED_CODE)):
            (self.folder / name).write_text(
                "".join(definitions(self.source / file, it) for file, it in parts.items()))
        call(self.folder, *GCC, HERE / "kernel.h", "-o", "kernel.h.gch")
        # As one unit, since the stubs use static helpers among the borrowed ones.
        call(self.folder, *GCC, "-include", "kernel.h", "-include", "borrowed.c",
             "-include", "buses.c", "-c", HERE / "board.c", "-o", "stubs.o")

    def build(self, driver, program):
        parts = [driver.with_name(f"{name}.c")
                 for name in re.findall(r'^#include "(.*)\.h"', driver.read_text(), re.M)]
        call(self.folder, *GCC, "-include", "kernel.h", "-r", driver, *parts, "stubs.o",
             "-o", f"{program}.o")
        rest = "int note(const char *, ...);\n"
        for name in call(self.folder, "nm", "-uj", f"{program}.o").split():
            if any(fnmatch.fnmatchcase(name, it) for it in IDLE):
                rest += f"long {name}() {{ return 0; }}\n"
            elif not hasattr(LIBC, name) and name != "_GLOBAL_OFFSET_TABLE_":
                rest += f'void {name}() {{ __builtin_exit(note("broken no stub for {name}")); }}\n'
        call(self.folder, "gcc", f"{program}.o", "-xc", "-", "-o", program, given=rest)

    def run(self, program, compatible, answers, properties=()):
        """The different logs that answers lead to. A property that the driver needs is added."""
        def logs(answers):
            text = call(self.folder, program, compatible, *properties, given="\n".join(answers))
            return text.split("\nend\n")[:-1]

        first, = logs(answers[:1])
        if needed := re.search(r"^absent (.*)\nfailed ", first, re.M):
            return self.run(program, compatible, answers, [*properties, needed[1]])
        if "\nasked\n" not in first:
            return [first]
        found = logs(answers)
        # An ID check lets few answers pass, so change each byte of one that does.
        good = next((it for it, log in zip(answers, found) if not FAILED.search(log)), "00") * 32
        found += logs([good[:at] + byte + good[at + 2:64]
                       for at in range(0, 64, 2) for byte in ("00", "FF")])
        return list(dict.fromkeys(found))

    def panels_of(self, driver):
        """Maps each compatible to its logs. A driver that does not build has a single panel."""
        program = self.logs / driver.stem
        kept = program.with_suffix(".json")
        if not kept.exists():
            wide = set(re.findall(r"\b0x((?:[0-9a-fA-F]{2}){2,4})\b", driver.read_text()))
            answers = [f"{byte:02X}" for byte in range(256)] + sorted(wide)
            try:
                self.build(driver, program)
                panels = {it: self.run(program, it, answers)
                          for it in call(self.folder, program).split()}
            except Broken as why:
                panels = {"": [f"broken {' '.join(str(why).split())}"]}
            kept.write_text(json.dumps(panels))
        return json.loads(kept.read_text())
