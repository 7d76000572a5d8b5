#!/bin/sh
# System packages that pip cannot supply.
#
#   system-packages.sh install NEED...   install those that are missing, or say how to
#   system-packages.sh line NEED...      print the command that installs them
#
# A NEED is gfortran, gsl, python, swig, pkg-config, c++ or peers.
set -eu

compiles() { echo "#include <$1>" | ${CC:-cc} ${CPPFLAGS:-} ${CFLAGS:-} -E - >/dev/null 2>&1; }
found() { command -v "$1" >/dev/null 2>&1; }

present() {
    case $1 in
    gfortran) found "${FC:-gfortran}" ;;
    gsl) compiles gsl/gsl_qrng.h || found gsl-config ;;
    python) "${PYTHON:-python3}" -c 'import ensurepip, os, sysconfig
os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ;;
    peers) compiles cubature.h && [ -d /usr/lib/R/site-library/cubature ] ;;
    *) found "$1" ;;
    esac
}

package() {
    case $manager:$1 in
    apt-get:gsl) echo libgsl-dev ;;
    apt-get:python) echo python3-venv python3-dev ;;
    apt-get:c++) echo g++ ;;
    *:peers) echo r-cran-cubature libcubature-dev ;;
    dnf:gfortran) echo gcc-gfortran ;;
    zypper:gfortran | pacman:gfortran) echo gcc-fortran ;;
    dnf:gsl | zypper:gsl) echo gsl-devel ;;
    dnf:python | zypper:python) echo python3-devel ;;
    dnf:c++ | zypper:c++) echo gcc-c++ ;;
    brew:gfortran | *:c++) echo gcc ;;
    *) echo "$1" ;;
    esac
}

install_line() {
    packages=$(for need; do package "$need"; done | xargs)
    sudo=$([ "$(id -u)" = 0 ] || echo "sudo ")
    case $manager in
    apt-get) echo "${sudo}apt-get update && ${sudo}apt-get install -y --no-install-recommends $packages" ;;
    pacman) echo "${sudo}pacman -S $packages" ;;
    brew) echo "brew install $packages" ;;
    *) echo "${sudo}$manager install $packages" ;;
    esac
}

manager=apt-get
for candidate in apt-get dnf zypper pacman brew; do
    if found $candidate; then manager=$candidate && break; fi
done

action=$1
shift
if [ "$action" = line ]; then
    install_line "$@"
    exit
fi

missing=$(for need; do present "$need" || echo "$need"; done | xargs)
[ -n "$missing" ] || exit 0
line=$(install_line $missing)
if found apt-get && { [ "$(id -u)" = 0 ] || found sudo; }; then
    echo "Installing what is missing ($missing): $line"
    DEBIAN_FRONTEND=noninteractive sh -c "$line"
else
    printf 'singint needs %s. Run this, then try again:\n  %s\n' "$missing" "$line" >&2
    exit 1
fi
