"""Splits UTF-8 text into cells, and reads the plain numbers and dates among them, without making Python objects."""

import numpy as np

from cpython.conversion cimport PyOS_string_to_double
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport INT64_MIN

from latejobs._core.typedefs cimport i32, i64, u8

cdef enum:
    TAB = 9
    NEWLINE = 10
    SPACE = 32
    QUOTE = 34
    PLUS = 43
    MINUS = 45
    POINT = 46
    SLASH = 47
    ZERO = 48
    COLON = 58
    LETTER_T = 84
    DAYS_BEFORE_1970 = 719468
    FLOAT_DIGITS = 17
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


cdef inline i64 take_digits(const u8* text, i64* at, i64 end, i64 fewest, i64 most) noexcept nogil:
    """The number at this place, or -1 if it has too few digits."""
    cdef i64 value = 0, begin = at[0]
    while at[0] < min(end, begin + most) and ZERO <= text[at[0]] <= ZERO + 9:
        value = 10 * value + (text[at[0]] - ZERO)
        at[0] += 1
    return value if at[0] - begin >= fewest else -1


cdef inline i64 take_day(const u8* text, i64* at, i64 end, int year_at, int month_at) noexcept nogil:
    """Days since 1 March of the year 0, or -1."""
    cdef i64 parts[3]
    cdef i64 year, month, day, last
    cdef int k
    for k in range(3):
        parts[k] = take_digits(text, at, end, 4, 4) if k == year_at else take_digits(text, at, end, 1, 2)
        if k < 2:
            if at[0] == end or not MINUS <= text[at[0]] <= SLASH:
                return -1
            at[0] += 1
    year, month, day = parts[year_at], parts[month_at], parts[3 - year_at - month_at]
    if month == 2:
        last = 28 + (year % 4 == 0 and (year % 100 != 0 or year % 400 == 0))
    else:
        last = 30 + (month + month // 8) % 2
    if not (1000 <= year <= 9000 and 1 <= month <= 12 and 1 <= day <= last):
        return -1
    year -= month < 3  # a year that begins in March has its leap day last
    return 365 * year + year // 4 - year // 100 + year // 400 + (153 * ((month + 9) % 12) + 2) // 5 + day - 1


cdef inline i64 take_clock(const u8* text, i64 at, i64 end) noexcept nogil:
    """The seconds in " 8:30" or "T08:30:15", or -1."""
    cdef i64 seconds, part, count = 0
    if text[at] != SPACE and text[at] != LETTER_T:
        return -1
    at += 1
    seconds = take_digits(text, &at, end, 1, 2)
    if not 0 <= seconds < 24:
        return -1
    while count < 2 and at < end and text[at] == COLON:
        at += 1
        part = take_digits(text, &at, end, 2, 2)
        if not 0 <= part < 60:
            return -1
        seconds, count = 60 * seconds + part, count + 1
    return -1 if at < end or count == 0 else seconds * 60 if count == 1 else seconds


def moments(
    const u8[::1] data not None, const i32[::1] begins not None, const i32[::1] ends not None, int year_at, int month_at
):
    """Read cells such as 2027-03-01 or 1.3.2027 08:30, whose year and month are these of the three parts.

    Returns the microseconds since 1970 (NumPy's NaT for an empty cell) and which cells have no time of day; or None
    if any cell is something else.
    """
    cdef i64 n = begins.shape[0], k, at, end, day = 0, seconds = 0
    if year_at == month_at or not (0 <= year_at < 3 and 0 <= month_at < 3):
        raise ValueError("a date has three parts")
    check_spans(data.shape[0], begins, ends)
    all_ticks, all_whole = np.empty(n, np.int64), np.zeros(n, np.uint8)
    cdef i64[::1] ticks = all_ticks
    cdef u8[::1] whole = all_whole
    with nogil:
        for k in range(n):
            at, end = begins[k], ends[k]
            if end < 0:
                at, end = at + 1, -end - 1
            if at == end:
                ticks[k] = INT64_MIN
                continue
            day = take_day(&data[0], &at, end, year_at, month_at)
            whole[k] = at == end
            seconds = 0 if at == end else take_clock(&data[0], at, end)
            if day < 0 or seconds < 0:
                break
            ticks[k] = ((day - DAYS_BEFORE_1970) * 86400 + seconds) * 1000000
    return None if day < 0 or seconds < 0 else (all_ticks, all_whole.view(bool))


def floats(const u8[::1] data not None, const i32[::1] begins not None, const i32[::1] ends not None):
    """Read cells such as 0.14285714285714285 or 1.5e-07, as programs print floats. An empty cell is infinity.

    Returns the nearest floats, the significant digits padded to 17, and whether any point has four digits after it;
    or None if any cell is something else.
    """
    cdef i64 n = begins.shape[0], k, at, value, count, point
    cdef bint long_fraction = False
    cdef const char* text = <const char*>&data[0]
    cdef char* stop
    check_spans(data.shape[0], begins, ends)
    if data[data.shape[0] - 1] != NEWLINE:
        raise ValueError("the text must end in a newline")
    all_numbers, all_digits = np.full(n, np.inf), np.zeros(n, np.int64)
    cdef double[::1] numbers = all_numbers
    cdef i64[::1] digits = all_digits
    for k in range(n):
        at = begins[k]
        if at == ends[k]:
            continue
        at += text[at] == MINUS
        if not ZERO <= text[at] <= ZERO + 9:
            return None
        value, count, point = 0, 0, -1
        while ZERO <= text[at] <= ZERO + 9 or (text[at] == POINT and point < 0):
            if text[at] == POINT:
                point = at
            elif count == FLOAT_DIGITS:
                return None
            elif count or text[at] != ZERO:
                value, count = 10 * value + (text[at] - ZERO), count + 1
            at += 1
        long_fraction = long_fraction or 0 <= point < at - 4
        for _ in range(count, FLOAT_DIGITS):
            value *= 10
        digits[k], numbers[k] = value, PyOS_string_to_double(text + begins[k], &stop, NULL)
        if stop != text + ends[k] or not (value == 0 or 1e-300 < abs(numbers[k]) < 1e300):
            return None
    return all_numbers, all_digits, long_fraction
