/* The models: each is a scheme on a lattice. The table is in a header so that the tuned loops fold
 * it into constants. */
#ifndef CURVLB_KERNELS_SCHEMES_MODEL_TABLE_H
#define CURVLB_KERNELS_SCHEMES_MODEL_TABLE_H

#include "kernels/choices.h"

typedef struct {
    const struct SchemeOperations *operations; /* see models.h */
    LatticeKind lattice;
    int own_coefficients;  /* beside those of row.h, which every model has */
    int least_cells;       /* between two sides that are not joined */
    bool is_general;       /* it takes joins and any boundary, not only walls on the i sides */
    bool rests_at_zero;    /* it stores departures from rest, which single precision needs */
    bool keeps_momentum;   /* it has K and D */
    bool keeps_wall_flow;  /* in their place: its sliding walls read the flow beside them */
    bool caps_epsilon;     /* as epsilon / (1 + 4 epsilon) */
    bool has_damped_form;  /* see damping.h */
    bool has_steady_form;  /* multigrid's smoother solves its equations */
    bool has_uniform_path; /* a row kernel for square cells */
    bool gives_forces;
    bool looks_ahead; /* its second half prefetches the coefficients of the next batch */
} ModelTraits;

enum { CORRECTED_COEFFICIENTS = 3, CHEN_COEFFICIENTS = 18 };

#define CHEN_TRAITS .own_coefficients = CHEN_COEFFICIENTS, .least_cells = 4, .keeps_wall_flow = true
#define CORRECTED_TRAITS                                                                           \
    .own_coefficients = CORRECTED_COEFFICIENTS, .least_cells = 2, .is_general = true,              \
    .rests_at_zero = true, .keeps_momentum = true, .caps_epsilon = true, .has_damped_form = true,  \
    .gives_forces = true, .looks_ahead = true

/* ROW(NAME, name, scheme, halves, loops, lattice, traits...)
 *
 * NAME, name  make the constant MODEL_NAME, and name the model's row kernels
 * scheme      is what --scheme takes. Its reference is `scheme_operations`.
 * halves      picks the tuned arithmetic: `first_half_halves` and the rest of tuned/halves.h
 * loops       is ALL, or CURVED for none on square cells and none in single precision
 *
 * A scheme's last row has its default lattice. */
#define MODEL_TABLE(ROW)                                                                           \
    ROW(CHEN_D2Q9, chen_d2q9, chen, chen, CURVED, D2Q9, CHEN_TRAITS)                               \
    ROW(CHEN_D2Q21, chen_d2q21, chen, chen, CURVED, D2Q21, CHEN_TRAITS)                            \
    ROW(CORRECTED, corrected, corrected, corrected, ALL, D2Q9, CORRECTED_TRAITS,                   \
        .has_steady_form = true)

#define MODEL_CONSTANT(NAME, ...) MODEL_##NAME,
typedef enum { MODEL_TABLE(MODEL_CONSTANT) MODELS } Model;

#define MODEL_OPERATIONS(NAME, name, scheme, ...)                                                  \
    extern const struct SchemeOperations scheme##_operations;
MODEL_TABLE(MODEL_OPERATIONS)

enum { LOOPS_CURVED, LOOPS_ALL };
#define MODEL_TRAITS(NAME, name, scheme, halves, loops, lattice, ...)                              \
    {&scheme##_operations, LATTICE_##lattice, .has_uniform_path = LOOPS_##loops == LOOPS_ALL,      \
     __VA_ARGS__},
static const ModelTraits model_table[MODELS] = {MODEL_TABLE(MODEL_TRAITS)};

/* A scheme goes by its default model. */
typedef Model Scheme;
#define SCHEME_CHEN MODEL_CHEN_D2Q21
#define SCHEME_CORRECTED MODEL_CORRECTED

extern const char *const scheme_names[MODELS];
Scheme scheme_of(Model model);
/* MODELS if the scheme lacks that lattice. */
Model model_on(Scheme scheme, LatticeKind lattice);

#endif
