#!/bin/sh
# usage: cargo-for.sh TRIPLE COMMAND [ARGUMENT...]
exec "$(dirname -- "$0")/xtask.sh" cargo "$@"
