# Sourced by the other shell scripts: system libraries and one Python environment per Blender version.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Outside the checkout, so that clones share the downloads and nothing ends up in a build.
CACHE=${SNOW_CURVATURE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/snow-curvature}
OLDEST_BLENDER=4.2
declare -A BPY_PINS=([4.2]=4.2.23 [4.5]=4.5.18 [5.0]=5.0.1 [5.2]=5.2.3)
declare -A PYTHON_OF=([4.2]=3.11 [4.5]=3.11 [5.0]=3.11 [5.2]=3.13)
declare -A NUMPY_OF=([4.2]='numpy==1.26.4' [4.5]='numpy==1.26.4' [5.0]='numpy==1.26.4' [5.2]='numpy>=2,<3')
GLTF_VALIDATOR=2.0.0-dev.3.10
MESA_PACKAGES=(libegl1 libegl-mesa0 libgl1 libgl1-mesa-dri libxi6 libxkbcommon0 libsm6 libxfixes3
               libxrender1 libxxf86vm1)

# Install the Debian packages that are missing, or print the command where we may not.
ensure_packages() {
    if ! command -v dpkg-query >/dev/null; then
        [ "$(uname)" != Linux ] || echo "Not a Debian system; make sure it has the equivalents of: $*" >&2
        return 0
    fi
    local missing=() package as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ]; then
        if ! sudo -n true 2>/dev/null; then
            echo "System packages are missing. Run this, then try again:" >&2
            echo "  sudo apt-get update && sudo apt-get install -y ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    # One unreachable third-party source must not stop the install, which reports its own failure.
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}" >&2
}

# Install the Khronos glTF validator, for the tests of exported snow. Without npm, those tests are skipped.
ensure_gltf_validator() {
    command -v npm >/dev/null || { echo "npm is missing, so exported glTF files are not validated." >&2; return 0; }
    [ -d "$CACHE/node_modules/gltf-validator" ] ||
        npm install --silent --no-save --no-audit --no-fund --prefix "$CACHE" "gltf-validator@$GLTF_VALIDATOR" >&2
    export NODE_PATH=$CACHE/node_modules
}

# Print the path of a working Python of the given minor version.
find_python() {
    local candidate
    for candidate in "python$1" "${PYENV_ROOT:-$HOME/.pyenv}"/versions/"$1".*/bin/python; do
        if "$candidate" -c '' 2>/dev/null; then
            echo "$candidate"
            return 0
        fi
    done
    return 1
}

# Set PYTHON to an environment with that Blender's bpy and the requirement files given after it.
ensure_environment() {
    local blender=$1 base requirements stamp
    shift
    [ -n "${BPY_PINS[$blender]:-}" ] || { echo "Unknown Blender $blender; use one of: ${!BPY_PINS[*]}" >&2; return 1; }
    local folder=$CACHE/bpy-${BPY_PINS[$blender]}
    PYTHON=$folder/bin/python
    ensure_packages "${MESA_PACKAGES[@]}"
    if [ ! -e "$folder/ready" ]; then
        base=$(find_python "${PYTHON_OF[$blender]}") ||
            { echo "bpy $blender needs Python ${PYTHON_OF[$blender]}, which was not found." >&2; return 1; }
        "$base" -c 'import ensurepip' 2>/dev/null || ensure_packages "python${PYTHON_OF[$blender]}-venv"
        echo "Installing bpy ${BPY_PINS[$blender]} in $folder" >&2
        "$base" -m venv --clear "$folder"
        "$PYTHON" -m pip install -q "bpy==${BPY_PINS[$blender]}" "${NUMPY_OF[$blender]}" >&2
        touch "$folder/ready"
    fi
    for requirements in "$@"; do
        stamp=$folder/installed-$(basename "$requirements")
        if ! cmp -s "$requirements" "$stamp"; then
            "$PYTHON" -m pip install -q -r "$requirements" "${NUMPY_OF[$blender]}" >&2
            cp "$requirements" "$stamp"
        fi
    done
}
