/* Reads words and numbers from a file of text, of binary values or of both, gzipped or not. The
 * first failure is kept, and every later call does nothing and gives 0. */
#ifndef CURVLB_IO_UNSTRUCTURED_SCANNER_H
#define CURVLB_IO_UNSTRUCTURED_SCANNER_H

#include "io/cells/array.h"
#include "io/util/text.h"

#include <stdint.h>
#include <zlib.h>

enum { WORD_BYTES = 256 };

typedef struct {
    char text[WORD_BYTES];
} Word;

typedef struct {
    gzFile file;
    char *buffer, *at, *end;
    Encoding encoding;
    double most_bytes; /* that the file can hold, once unpacked */
    int64_t line;
    const char *items; /* what is being read, and how many of them the file claims */
    int64_t claimed;
    clb_status status;
    clb_error *error;
    /* The format's reader sets these. */
    bool has_c_comments, stays_on_line;
    bool is_binary, is_swapped;
} Scanner;

/* Close it even if this fails. Closing returns the first failure. */
void scan_open(Scanner *scanner, const char *path, clb_error *error);
clb_status scan_close(Scanner *scanner);

static inline bool scan_ok(const Scanner *scanner) { return scanner->status == CLB_OK; }
static inline void scan_keep(Scanner *scanner, clb_status status)
{
    scanner->status = scan_ok(scanner) ? status : scanner->status;
}
/* Makes the call, and keeps its failure, unless there has been one. */
#define SCAN_TRY(scanner, call) (scan_ok(scanner) ? scan_keep(scanner, call) : (void)0)
#define SCAN_APPEND(scanner, array, ...)                                                           \
    SCAN_TRY(scanner, APPEND(array, (scanner)->error, __VA_ARGS__))

/* Bad input. The message gets the line's number, in a text file. */
void scan_fail(Scanner *scanner, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The same, where `found` stands in place of `wanted`. "" is the end of the file or line. */
void scan_fail_for(Scanner *scanner, const char *wanted, const char *found);

/* The next character that is no blank or comment, or 0 at the end. */
char scan_peek(Scanner *scanner);
bool scan_is_at_end(Scanner *scanner); /* or has failed */
bool scan_accept(Scanner *scanner, char mark);
void scan_expect(Scanner *scanner, char mark);
/* A word ends at a blank or at one of (){};= which is a word itself. Quotes keep those in it. */
Word scan_word(Scanner *scanner);
/* What is left of the line, without blanks round it. Its end is passed too. */
Word scan_line(Scanner *scanner);

/* Each reads text if `bytes` is 0, and else a binary value of 4 or 8 bytes. */
int64_t scan_integer(Scanner *scanner, int bytes);
double scan_real(Scanner *scanner, int bytes);
/* The number of `items` to follow. Refuses more than the file can hold. */
int scan_count(Scanner *scanner, int bytes, const char *items);
/* The number of a point, face or cell, or -1 for one that no list can have. */
int scan_index(Scanner *scanner, int bytes);

#endif
