#!/usr/bin/env bash
# Run a command beside a real Blender, in a Debian 13 folder that is set up on first use. Needs root.
# Inside, the checkout is /project and SHARE (default: build/window) is /share.
set -euo pipefail
source "$(dirname "$0")/environment.sh"
SYSTEM=$CACHE/debian-13
SHARE=${SHARE:-$ROOT/build/window}
PACKAGES=(blender python3-numpy python3-requests python3-pil python3-pytest libgl1-mesa-dri libglx-mesa0 libegl1
          libgl1 xvfb xauth xdotool mesa-vulkan-drivers libvulkan1)

if [ "$(id -u)" != 0 ]; then
    echo "Setting up and entering a Debian folder needs root. Run: sudo $0 $*" >&2
    exit 1
fi

enter() {
    mkdir -p "$SYSTEM/project" "$SYSTEM/share" "$SHARE"
    unshare -m bash -ec '
        system=$1 project=$2 share=$3; shift 3
        mount -t proc proc "$system/proc"
        mount --rbind /dev "$system/dev"
        mount --bind -o ro "$project" "$system/project"
        mount --bind "$share" "$system/share"
        exec chroot "$system" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
            PYTHONDONTWRITEBYTECODE=1 DEBIAN_FRONTEND=noninteractive "$@"
    ' enter "$SYSTEM" "$ROOT" "$SHARE" "$@"
}

if [ "$(cat "$SYSTEM/ready" 2>/dev/null)" != "${PACKAGES[*]}" ]; then
    echo "Setting up Blender in $SYSTEM" >&2
    ensure_packages debootstrap
    if [ ! -e "$SYSTEM/bootstrapped" ]; then
        mkdir -p "$SYSTEM"
        debootstrap --variant=minbase trixie "$SYSTEM" >/dev/null
        touch "$SYSTEM/bootstrapped"
    fi
    enter apt-get update -qq
    enter apt-get install -y -qq --no-install-recommends "${PACKAGES[@]}" >/dev/null
    echo "${PACKAGES[*]}" >"$SYSTEM/ready"
fi
enter "$@"
