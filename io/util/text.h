/* Text as people save it: encodings, blanks and misspellings. */
#ifndef CURVLB_IO_UTIL_TEXT_H
#define CURVLB_IO_UTIL_TEXT_H

#include "curvlb.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *name; /* iconv's */
    int mark_bytes;   /* of the byte-order mark, if any */
    int unit_bytes;
    bool big_endian;
} Encoding;

/* From a file's first bytes; ENCODING_SAMPLE of them are enough. UTF-8 unless they say otherwise.
 */
enum { ENCODING_SAMPLE = 16 };
Encoding text_encoding(const unsigned char *bytes, size_t count);

/* The whole file, in UTF-8 with "\n" line ends and plain blanks, for the caller to free. Bytes of a
 * legacy code page are left as they are, since they do no harm in a comment. */
clb_status text_read(const char *path, size_t most_bytes, char **text, clb_error *error);

/* The first byte that is a control character or not UTF-8, or NULL. */
const char *text_first_flaw(const char *text);
/* Replaces each such byte with '?'. */
void text_mend(char *text);

/* Cuts blanks off the end, and returns the first character that is not one. */
char *text_trim(char *text);

/* The word in a NULL-ended list that `word` is likely a misspelling of, or NULL. */
const char *text_closest(const char *word, const char *const *words);

#endif
