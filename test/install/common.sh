#!/bin/sh
# Sourced by the tests here, which get the checkout and the build folder as their arguments.
set -eu
# shellcheck disable=SC2034 # for the tests
checkout=$1 build=$2

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    cat log >&2
    echo "failed: $*" >&2
    exit 1
}

# succeeds COMMAND... and fails COMMAND... leave the output in `log`.
succeeds() { "$@" >log 2>&1 || fail "$*"; }
fails() { if "$@" >log 2>&1; then fail "it succeeded: $*"; fi; }

# CMake breaks the lines of its messages.
it_says() { tr -s ' \n' '  ' <log | grep -qF -- "$1" || fail "the output lacks: $1"; }
