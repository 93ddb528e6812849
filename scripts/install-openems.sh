#!/bin/sh
# On Debian 12, installs openEMS and venv support. Elsewhere it leaves the machine alone, and
# link_bindings.py uses the openEMS that is there or says how to get one.
set -eu

release=$( (. /etc/os-release && echo "$ID ${VERSION_ID:-}") 2>/dev/null || true)
[ "$release" = "debian 12" ] || exit 0
if [ -n "${QWT_OPENEMS_PATH:-}" ]; then
    exec "$(dirname "$0")/apt-install.sh" python3-venv
fi
exec "$(dirname "$0")/apt-install.sh" openems python3-openems python3-venv
