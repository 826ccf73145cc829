"""Splits UTF-8 text into cells, and reads the plain numbers among them, without making Python objects."""

import numpy as np

from cpython.unicode cimport PyUnicode_DecodeUTF8

from latejobs._core.typedefs cimport i32, i64, u8

cdef enum:
    TAB = 9
    NEWLINE = 10
    SPACE = 32
    QUOTE = 34
    PLUS = 43
    MINUS = 45
    ZERO = 48
    MOST_DIGITS = 18  # any such integer fits 63 bits


cdef inline bint is_blank(u8 byte, u8 separator) noexcept nogil:
    return byte == SPACE or (byte == TAB and separator != TAB)


cdef inline bint ends_cell(const u8* text, i64 at, u8 separator, bint wide) noexcept nogil:
    """The text ends in a newline, so the byte after a space exists."""
    cdef u8 byte = text[at]
    if separator != SPACE:
        return byte == separator or byte == NEWLINE
    return byte == NEWLINE or byte == TAB or (byte == SPACE and (not wide or text[at + 1] <= SPACE))


def split(const u8[::1] data not None, u8 separator, bint wide, i64 most_rows, i64 most_cells):
    """Find the cells of text whose lines all end in a newline.

    A space as ``separator`` stands for any run of blanks, or for two or more if ``wide``. Empty rows and the empty
    cells that end a row are left out. Returns where each cell begins and ends (without blanks around it; a quoted
    cell keeps its quotes and has its end negated), each row's first cell followed by the number of cells, each row's
    line, and the line of a quote that is never closed, or 0. Raises OverflowError if a limit is passed.
    """
    cdef i64 size = data.shape[0], at = 0, cells = 0, rows = 0, line = 1, broken = 0
    cdef i64 filled, begin, end, scan, inner_lines, row_line
    if size == 0 or size >= 2147483647 or data[size - 1] != NEWLINE:
        raise ValueError("the text must end in a newline and be under 2 GiB")
    most_rows, most_cells = min(most_rows, size // 2 + 1), min(most_cells, size)
    # Only the pages that get written take memory.
    arrays = [np.empty(length + 1, np.int32) for length in (most_cells, most_cells, most_rows, most_rows)]
    cdef i32[::1] begins = arrays[0], ends = arrays[1], firsts = arrays[2], lines = arrays[3]
    cdef const u8* text = &data[0]
    cdef bint quoted, full = False
    with nogil:
        while at < size and not (broken or full):
            firsts[rows], filled, row_line = <i32>cells, cells, line
            while True:
                while is_blank(text[at], separator):
                    at += 1
                begin, quoted = at, False
                if text[at] == QUOTE:
                    scan, inner_lines = at + 1, 0
                    while scan < size and (text[scan] != QUOTE or text[scan + 1] == QUOTE):
                        inner_lines += text[scan] == NEWLINE
                        scan += 1 + (text[scan] == QUOTE)
                    if scan < size:
                        end = scan = scan + 1
                        while separator != SPACE and is_blank(text[scan], separator):
                            scan += 1
                        quoted = ends_cell(text, scan, separator, False)
                    if quoted:
                        at, line = scan, line + inner_lines
                    elif inner_lines:
                        broken = line
                        break
                if not quoted:
                    while not ends_cell(text, at, separator, wide):
                        at += 1
                    end = at
                    while end > begin and is_blank(text[end - 1], separator):
                        end -= 1
                elif end - begin == 2:
                    end, quoted = begin, False
                if cells == most_cells:
                    full = True
                    break
                begins[cells], ends[cells] = <i32>begin, <i32>(-end if quoted else end)
                cells += 1
                if end > begin:
                    filled = cells
                at += 1
                if text[at - 1] == NEWLINE:
                    break
            cells, line = filled, line + 1
            if cells > firsts[rows]:
                full = full or rows == most_rows
                lines[rows] = <i32>row_line
                rows += not full
        firsts[rows] = <i32>cells
    if full:
        raise OverflowError("too many rows or cells")
    return arrays[0][:cells], arrays[1][:cells], arrays[2][:rows + 1], arrays[3][:rows], broken


cdef int check_spans(i64 size, const i32[::1] begins, const i32[::1] ends) except -1:
    cdef i64 k
    if begins.shape[0] != ends.shape[0]:
        raise ValueError("the arrays differ in length")
    for k in range(begins.shape[0]):
        if not 0 <= begins[k] <= (ends[k] if ends[k] >= 0 else -<i64>ends[k] - 2) < size:
            raise ValueError("a cell lies outside the text")
    return 0


def texts(const u8[::1] data not None, const i32[::1] begins not None, const i32[::1] ends not None):
    """The cells as strings."""
    cdef i64 k
    cdef list cells = []
    check_spans(data.shape[0], begins, ends)
    for k in range(begins.shape[0]):
        if ends[k] >= 0:
            cells.append(PyUnicode_DecodeUTF8(<const char*>&data[begins[k]], ends[k] - begins[k], "replace"))
        else:
            cell = PyUnicode_DecodeUTF8(<const char*>&data[begins[k] + 1], -ends[k] - begins[k] - 2, "replace")
            cells.append(cell.replace('""', '"').strip())
    return cells


def decimals(const u8[::1] data not None, const i32[::1] begins not None, const i32[::1] ends not None, u8 mark):
    """Read cells such as -12.5 as their digits (-125) and their decimal places (1). An empty cell has -1 places.

    Returns None if any cell is something else.
    """
    cdef i64 n = begins.shape[0], k, at, end, point, count, value
    cdef bint plain = True, negative
    cdef u8 byte
    check_spans(data.shape[0], begins, ends)
    all_digits, all_places = np.empty(n, np.int64), np.empty(n, np.int32)
    cdef i64[::1] digits = all_digits
    cdef i32[::1] places = all_places
    with nogil:
        for k in range(n):
            at, end = begins[k], ends[k]
            if end < 0:
                at, end = at + 1, -end - 1
            if at == end:
                digits[k], places[k] = 0, -1
                continue
            negative = data[at] == MINUS
            at += negative or data[at] == PLUS
            value, count, point = 0, 0, -1
            while at < end and plain:
                byte = data[at]
                if ZERO <= byte <= ZERO + 9 and count < MOST_DIGITS:
                    value, count = 10 * value + (byte - ZERO), count + 1
                elif byte == mark and point < 0:
                    point = count
                else:
                    plain = False
                at += 1
            if not (plain and count):
                plain = False
                break
            digits[k], places[k] = -value if negative else value, 0 if point < 0 else <i32>(count - point)
    return (all_digits, all_places) if plain else None
