#!/bin/sh
# Runs a program in a new empty folder, and removes the folder afterwards.
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
"$@"
