#!/usr/bin/env bash
# Installs Node 24, Bun and Deno from conda-forge into .tmp/runtimes. It needs micromamba.
set -euo pipefail
cd "$(dirname "$0")/.."
[ -x .tmp/runtimes/bin/deno ] && exit
micromamba create --yes --quiet --prefix "$PWD/.tmp/runtimes" --override-channels --channel conda-forge nodejs=24 bun deno
