# Markdown tables whose columns also line up in a terminal. Cells are separated by "|".

# Starts a table that docs/performance.md knows by `name`. The first `labels` columns hold text.
function begin_table(name, title, labels, heading) {
    printf "<!-- begin %s -->\n%s\n\n", name, title
    table_name = name
    table_labels = labels
    table_rows = 0
    split("", table_width)
    row(heading)
}

function row(text,    cells, column) {
    table_columns = split(text, cells, "|")
    table_rows++
    for (column = 1; column <= table_columns; column++) {
        table_cell[table_rows, column] = cells[column]
        if (length(cells[column]) > table_width[column])
            table_width[column] = length(cells[column])
    }
}

function end_table(    line, column, rule, dashes) {
    for (line = 1; line <= table_rows; line++) {
        rule = ""
        for (column = 1; column <= table_columns; column++) {
            printf "| %" (column <= table_labels ? "-" : "") table_width[column] "s ", table_cell[line, column]
            dashes = sprintf("%" (table_width[column] + 1) "s", "")
            gsub(/ /, "-", dashes)
            rule = rule "|" dashes (column <= table_labels ? "-" : ":")
        }
        print "|"
        if (line == 1)
            print rule "|"
    }
    printf "<!-- end %s -->\n\n", table_name
}

# A whole number with commas, or a dash if there is none.
function grouped(number,    text) {
    if (number == "")
        return "-"
    for (text = ""; number >= 1000; number = int(number / 1000))
        text = sprintf(",%03d", number % 1000) text
    return number text
}
