#!/bin/sh
# usage: build-archive.sh TARGET FOLDER
exec "$(dirname -- "$0")/xtask.sh" archive "$@"
