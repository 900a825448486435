/* The keys of a case file that hold formulas or tables. See docs/formulas.md. */
#ifndef CURVLB_IO_CASE_FUNCTIONS_H
#define CURVLB_IO_CASE_FUNCTIONS_H

#include "io/case/case_file.h"
#include "io/case/settings.h"
#include "io/formulas/quantity.h"

/* Call the first before the flow and the boundaries are read: it hides those keys, so that the
 * readers of numbers give their defaults. The second puts the functions in their places, and the
 * third judges the goal once that is read. */
void case_functions_set_aside(Settings *settings);
clb_status case_functions_read(CaseFile *case_file, clb_error *error);
clb_status case_functions_check(const CaseFile *case_file, clb_error *error);

/* Adds the line, and the column that `wording` holds, to a refusal of a setting's text. */
void case_functions_blame(const Settings *settings, const Setting *setting, const Wording *wording,
                          clb_error *error);

/* Collective. Checks that all ranks have read the same table, and keeps its path. */
clb_status case_note_table(CaseFile *case_file, const char *path, clb_error *error);
/* Calls `visit` with the case's folder of results and each of those paths, until one fails. */
typedef clb_status TableVisitor(const char *folder, const char *path, clb_error *error);
clb_status case_visit_tables(const CaseFile *case_file, TableVisitor *visit, clb_error *error);

/* case_initial.c: reads [initial], once the rest of [run] is known. */
clb_status case_initial_read(CaseFile *case_file, clb_error *error);
/* Whether the first flow follows from functions, and then its start. */
bool case_initial_varies(const CaseFile *case_file);
clb_status case_initial_start(const CaseFile *case_file, clb_solver *solver, clb_error *error);

#endif
