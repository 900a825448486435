#include "perf/compare/sheet.h"

#include "base/error.h"
#include "io/util/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Ends the cell at *next in place, without its quotes, and moves past it. Returns the comma, line
 * break or 0 that followed it. */
static char cut_cell(char **next)
{
    char *from = *next, *to = from;
    for (bool quoted = false; *from && (quoted || (*from != ',' && *from != '\n')); from++)
        if (*from != '"')
            *to++ = *from;
        else if (quoted && from[1] == '"')
            *to++ = *from++;
        else
            quoted = !quoted;
    const char ending = *from;
    *to = '\0';
    *next = from + (ending != '\0');
    return ending;
}

clb_status sheet_read(const char *path, Sheet *sheet, clb_error *error)
{
    *sheet = (Sheet){.rows = -1};
    TRY(text_read(path, 16 << 20, &sheet->text, error));
    size_t most = 1, count = 0;
    for (const char *letter = sheet->text; *letter; letter++)
        most += *letter == ',' || *letter == '\n';
    if (!(sheet->cells = (char **)calloc(most, sizeof *sheet->cells)))
        return FAIL(error, CLB_NO_MEMORY, "no memory to read %s.", path);
    for (char *next = sheet->text; *(next += strspn(next, "\n")); sheet->rows++) {
        int columns = 0;
        for (char ending = ','; ending == ','; columns++) {
            sheet->cells[count++] = next;
            ending = cut_cell(&next);
        }
        if (sheet->rows >= 0 && columns != sheet->columns)
            return FAIL(error, CLB_BAD_INPUT, "%s: row %d has %d values, but the heading has %d.",
                        path, sheet->rows + 1, columns, sheet->columns);
        sheet->columns = columns;
    }
    return sheet->rows > 0 ? CLB_OK : FAIL(error, CLB_BAD_INPUT, "%s has no rows.", path);
}

void sheet_free(Sheet *sheet)
{
    free(sheet->text);
    free((void *)sheet->cells);
    *sheet = (Sheet){0};
}

const char *sheet_text(const Sheet *sheet, int row, const char *key)
{
    for (int column = 0; column < sheet->columns; column++)
        if (strcmp(sheet->cells[column], key) == 0)
            return sheet->cells[(ptrdiff_t)(row + 1) * sheet->columns + column];
    return "";
}

double sheet_number(const Sheet *sheet, int row, const char *key)
{
    const char *text = sheet_text(sheet, row, key);
    char *end = NULL;
    const double number = strtod(text, &end);
    return end == text || *end ? NAN : number;
}
