#include "io/unstructured/readers.h"

#include "io/unstructured/scanner.h"

#include <string.h>

CellReader *cell_reader_for(const char *path)
{
    enum { MOST_LINES = 200 };
    if (is_openfoam_mesh(path))
        return openfoam_read;
    Scanner scanner;
    scan_open(&scanner, path, NULL);
    CellReader *reader = NULL;
    for (int k = 0; k < MOST_LINES && !reader && scan_peek(&scanner); k++) {
        const Word word = scan_word(&scanner);
        if (strcmp(word.text, "$MeshFormat") == 0 || strcmp(word.text, "$NOD") == 0)
            reader = gmsh_read;
        else if (strcasecmp(word.text, "NDIME") == 0)
            reader = su2_read;
        scan_line(&scanner);
    }
    scan_close(&scanner);
    return reader;
}
