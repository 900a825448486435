/* The stretches of sides that a grid file or its map names, on their way to being parts. */
#ifndef CURVLB_IO_PATCHES_H
#define CURVLB_IO_PATCHES_H

#include "base/block.h"
#include "curvlb.h"

#include <stdbool.h>
#include <stddef.h>

/* What becomes of a patch where it coincides with another. */
typedef enum {
    PATCH_BARS_JOINS,   /* two such make a plate without thickness */
    PATCH_ALLOWS_JOINS, /* they are joined, and a boundary on the part makes that a plate */
    PATCH_GIVES_WAY     /* they are joined, and the part keeps only what is free */
} Standing;

typedef struct {
    char name[128], kind[CLB_NAME_BYTES]; /* as in the file */
    bool is_family;                       /* the name holds for the whole file, not just a block */
    Standing standing;
    clb_range range; /* with its lower vertex first */
    Range second;    /* in 3D: the first and the last vertex along the side's second index */
    char part[CLB_NAME_BYTES];
} Patch;

typedef struct {
    Patch *all;
    size_t count, room;
} Patches;

clb_status patches_add(Patches *patches, Patch patch, clb_error *error);
/* Its strings are the patch's own. */
clb_patch patch_faces(const Patch *patch);

typedef struct GridFile GridFile;

/* Before the mesh is finished: chooses the parts' names, and adds those that bar joins. */
clb_status patches_before_joins(GridFile *grid, clb_error *error);
/* Afterwards: adds the rest. */
clb_status patches_after_joins(GridFile *grid, clb_error *error);

#endif
