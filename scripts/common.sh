# shellcheck shell=bash
# What the scripts share. Sourced from the top of the source tree.

# shellcheck disable=SC2034 # the scripts that source this use it
build_packages=(
    gcc libc6-dev meson ninja-build pkg-config
    libedit-dev libftdi1-dev libglib2.0-dev libgpiod-dev libjansson-dev liblcms2-dev libmodbus-dev
    libpng-dev libsqlite3-dev libsystemd-dev libusb-1.0-0-dev libyaml-dev zlib1g-dev
)

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs those of the Debian packages that are missing.
need_packages() {
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing: ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        "${missing[@]}" >&2
}

# configure FOLDER [OPTION...]: also again, so that tools installed since are found.
configure() {
    local again=() output
    [[ -f $1/build.ninja ]] && again=(--reconfigure)
    output=$(meson setup "${again[@]}" "$@" 2>&1) || {
        echo "$output" >&2
        return 1
    }
}
