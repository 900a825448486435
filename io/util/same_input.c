#include "io/util/same_input.h"

#include "base/error.h"

#include <fcntl.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

/* A bit that is set in both ORs differs between two ranks. */
static bool digests_differ(clb_team *team, uint64_t digest, bool is_known)
{
    uint64_t bits[] = {digest, ~digest, !is_known};
    clb_team_combine(team, CLB_OR, bits, 3);
    return (bits[0] & bits[1]) != 0 && !bits[2];
}

static bool digest_file(const char *path, uint64_t *digest)
{
    enum { PIECE = 16384, PIECES = 256 };
    struct stat facts;
    /* Reading a pipe would use it up. */
    const bool is_ordinary = path && stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
    const int file = is_ordinary ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return false;
    const off_t spread = (facts.st_size - PIECE) / (PIECES - 1),
                step = spread > PIECE ? spread : PIECE;
    uLong sum = 0;
    for (off_t at = 0; at < facts.st_size; at += step) {
        Bytef piece[PIECE];
        const ssize_t got = pread(file, piece, PIECE, at);
        sum = crc32_z(sum, piece, got > 0 ? (size_t)got : 0);
    }
    close(file);
    *digest = (uint64_t)facts.st_size << 32 | sum;
    return true;
}

clb_status check_same_file(clb_team *team, const char *path, clb_error *error)
{
    if (clb_team_ranks(team) == 1)
        return CLB_OK;
    uint64_t digest = 0;
    const bool is_known = digest_file(path, &digest);
    if (digests_differ(team, digest, is_known))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: this file differs between the ranks. Put it where they all see one copy, "
                    "or start a job for each case.",
                    path);
    return CLB_OK;
}

clb_status check_same_words(clb_team *team, const char *const *words, int count, const char *what,
                            clb_error *error)
{
    if (clb_team_ranks(team) == 1)
        return CLB_OK;
    uLong sum = 0;
    for (int k = 0; words && k < count; k++)
        sum = words[k] ? crc32_z(sum, (const Bytef *)words[k], strlen(words[k]) + 1) : sum;
    if (digests_differ(team, sum, true))
        return FAIL(error, CLB_BAD_INPUT, "the ranks were given different %s.", what);
    return CLB_OK;
}
