# Prints the file `page`, which is the last argument. What lies between `<!-- begin NAME -->` and
# `<!-- end NAME -->` is replaced, if an earlier file has a block of that name.

/^<!-- end / { name = "" }

FILENAME != page && name != "" { block[name] = block[name] $0 "\n" }
FILENAME == page && !(name in block) { print }

/^<!-- begin / {
    name = $0
    if (FILENAME == page && name in block)
        printf "%s", block[name]
}
