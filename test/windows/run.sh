#!/usr/bin/env bash
# Runs smoke.js with the Windows build of Node, under Wine, against the packed tarball. It needs wine and micromamba.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
export WINEPREFIX=$work/wine WINEARCH=win64 WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
trap 'wineserver -k || true; rm -rf "$work"' EXIT

micromamba create -y -q -p "$work/node" --platform win-64 --override-channels -c conda-forge nodejs=20 > /dev/null
wineboot -i > /dev/null 2>&1
wine winecfg -v win10 > /dev/null 2>&1

app=$WINEPREFIX/drive_c/my\ app
mkdir "$app"
tarball=$(cd "$here/../.." && npm pack --silent --ignore-scripts --pack-destination "$work" | tail -n 1)
cd "$app"
echo '{ "type": "module" }' > package.json
npm install --silent --prefer-offline --no-audit "$work/$tarball"
cp "$here/smoke.js" .

# Under Wine, Node cannot write to a pipe of the host.
status=0
timeout 300 wine "$work/node/node.exe" smoke.js < /dev/null > output.txt 2>&1 || status=$?
cat output.txt
exit $status
