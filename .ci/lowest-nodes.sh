#!/usr/bin/env bash
# Tries the loader on the lowest release of each line of Node that `engines` admits, and on 23.6, which strips types.
# It needs a build. Usage: .ci/lowest-nodes.sh [VERSION...]
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
(($#)) || set -- 20.20.0 22.15.0 23.0.0 23.6.0 24.0.0 25.0.0 26.0.0

# The package `node` only runs a script that installs this one.
binary=node-$(node -p '`${process.platform}-${process.arch}`.replace("darwin-arm64", "bin-darwin-arm64")')
echo '{}' >"$work/package.json"
packages=()
for version; do packages+=("v$version@npm:$binary@$version"); done
npm install --prefix "$work" --ignore-scripts --no-bin-links --no-audit --no-fund --loglevel=error "${packages[@]}"

for version; do
  node=$work/node_modules/v$version/bin/node
  "$node" --version | grep -Fx "v$version"
  "$node" --test --test-reporter=dot --test-concurrency=2 test/loader/other-hooks.test.mjs \
    test/platform/{commonjs-loader,module-hooks,source-maps}.test.mjs
done
