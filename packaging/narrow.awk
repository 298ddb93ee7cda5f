# Prepares a page of docs/ for a terminal of 80 columns. Each row of a table becomes a definition,
# and long lines of code are broken.
BEGIN { WIDTH = 70 }

function trim(text) {
    gsub(/^ +| +$/, "", text)
    return text
}

# Breaks after a comma where there is one, so that JSON's strings stay whole. A shell's comment goes
# above its command.
function print_code(line,    indent, at, cut) {
    if (language == "sh" && length(line) > WIDTH && match(line, / +# /)) {
        print substr(line, RSTART + RLENGTH - 2)
        line = substr(line, 1, RSTART - 1)
    }
    match(line, /^ */)
    indent = substr(line, 1, RLENGTH) "    "
    while (length(line) > WIDTH) {
        cut = 0
        for (at = length(indent) + 1; at < WIDTH - 1; at++) {
            if (substr(line, at, 2) == ", " || (substr(line, at + 1, 1) == " " &&
                                                (!cut || substr(line, cut, 1) != ","))) {
                cut = at
            }
        }
        if (!cut) {
            break
        }
        print substr(line, 1, cut) (language == "sh" ? " \\" : "")
        line = indent trim(substr(line, cut + 1))
    }
    print line
}

# The first cell is the term. With several more, each is a line under its column's heading.
function print_row(    cells, count, i, cell, text) {
    gsub(/\\\|/, "\\&#124;")
    count = split($0, cells, "|") - 1
    if (!in_table) {
        for (i = 2; i <= count; i++) {
            heading[i] = trim(cells[i])
        }
        return
    }
    for (i = 3; i <= count; i++) {
        cell = trim(cells[i])
        if (cell != "") {
            text = text (text == "" ? "" : "  \n    ")
            text = text (count > 3 && heading[i] != "" ? "*" heading[i] ":* " : "") cell
        }
    }
    cell = trim(cells[2])
    if (cell ~ /^[0-9,. ]+$/ && heading[2] != "") {
        cell = heading[2] ": " cell
    }
    print cell (text == "" ? "" : "\n: " text) "\n"
}

/^ *```/ { in_code = !in_code; language = substr(trim($0), 4); print; next }
in_code { print_code($0); next }
/^ *<!--.*-->$/ { next }
/^\|[-:| ]+$/ && !in_table { in_table = 1; next }
/^\|/ { print_row(); next }
{ in_table = 0; print }
