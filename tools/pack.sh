#!/bin/sh
# usage: pack.sh [FOLDER [TARGET...]]
exec "$(dirname -- "$0")/xtask.sh" pack "$@"
