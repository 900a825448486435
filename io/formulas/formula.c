#include "io/formulas/formula.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/util/text.h"

#include <ctype.h>
#include <muParserDLL.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static const char all_variables[] = "xyzt";
enum { VARIABLES = 4, LONGEST_FORMULA = 4000, LONGEST_NAME = 40 };

struct Formula {
    muParserHandle_t parser;
    pthread_mutex_t turn;
    double values[VARIABLES];
    bool uses[VARIABLES];
};

/* Unlike fmin and fmax, these let no NaN pass unseen. */
static double least(double a, double b) { return isnan(a) || a < b ? a : b; }
static double greatest(double a, double b) { return isnan(a) || a > b ? a : b; }
static double sign(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }
static double modulo(double a, double b) { return a - b * floor(a / b); }

/* In place of muparser's own, which differ between its versions and include a random number. */
static const struct {
    const char *name;
    double (*of_one)(double);
    double (*of_two)(double, double);
} functions[] = {
    {"sin", sin, NULL},     {"cos", cos, NULL},    {"tan", tan, NULL},   {"asin", asin, NULL},
    {"acos", acos, NULL},   {"atan", atan, NULL},  {"sinh", sinh, NULL}, {"cosh", cosh, NULL},
    {"tanh", tanh, NULL},   {"exp", exp, NULL},    {"log", log, NULL},   {"ln", log, NULL},
    {"log10", log10, NULL}, {"sqrt", sqrt, NULL},  {"abs", fabs, NULL},  {"sign", sign, NULL},
    {"floor", floor, NULL}, {"ceil", ceil, NULL},  {"erf", erf, NULL},   {"atan2", NULL, atan2},
    {"pow", NULL, pow},     {"mod", NULL, modulo}, {"min", NULL, least}, {"max", NULL, greatest},
};

/* A copy with one byte for each character, so that muparser's positions are columns. Signs from
 * word processors and Python's power become muparser's, and other foreign ones a '$'. */
static void make_plain(const char *text, char *plain)
{
    static const char *const signs[][2] = {{"\u2212", "-"}, {"\u2013", "-"}, {"\u00d7", "*"},
                                           {"\u00b7", "*"}, {"**", "^ "},    {"\t", " "}};
    while (*text) {
        int k = 0;
        while (k < COUNT(signs) && strncmp(text, signs[k][0], strlen(signs[k][0])) != 0)
            k++;
        if (k < COUNT(signs)) {
            plain = stpcpy(plain, signs[k][1]);
            text += strlen(signs[k][0]);
        } else if (*text & 0x80) {
            *plain++ = '$';
            while ((*++text & 0xc0) == 0x80)
                continue;
        } else {
            *plain++ = *text++;
        }
    }
    *plain = '\0';
}

/* muparser would take an assignment, a string or a list, and says little about a name or a bracket.
 * So a scan comes first. */
typedef struct {
    char *text, *at;
    const char *variables;
    Formula *formula;
    clb_error *error;
} Scan;

static clb_status refuse_name(const Scan *scan, const char *name)
{
    const char *names[COUNT(functions) + 2] = {"pi"};
    for (int k = 0; k < COUNT(functions); k++)
        names[k + 1] = functions[k].name;
    clb_error allowed = {""};
    for (const char *letter = scan->variables; *letter; letter++)
        error_explain(&allowed, "%s%c, ", allowed.message, *letter);
    const char *closest = strlen(name) > 1 ? text_closest(name, names) : NULL;
    if (closest)
        return FAIL(scan->error, CLB_BAD_INPUT, "unknown name '%s'. Did you mean %s?", name,
                    closest);
    return FAIL(scan->error, CLB_BAD_INPUT,
                "unknown name '%s'. This formula may use %spi and functions such as sin, and has "
                "no units.",
                name, allowed.message);
}

static clb_status scan_name(Scan *scan)
{
    char *end = scan->at;
    while (isalnum((unsigned char)*end) || *end == '_')
        end++;
    char name[LONGEST_NAME] = "";
    memcpy(name, scan->at, (size_t)min_int((int)(end - scan->at), LONGEST_NAME - 1));
    int k = 0;
    while (k < COUNT(functions) && strcmp(name, functions[k].name) != 0)
        k++;
    if (k < COUNT(functions)) {
        char *bracket = end + strspn(end, " ");
        if (*bracket != '(')
            return FAIL(scan->error, CLB_BAD_INPUT, "%s needs brackets, as in %s(...).", name,
                        name);
        *bracket = ' ', *end = '('; /* muparser allows no blank before it */
    } else if (!name[1] && strchr(scan->variables, *name)) {
        scan->formula->uses[strchr(all_variables, *name) - all_variables] = true;
    } else if (strcmp(name, "pi") != 0) {
        return refuse_name(scan, name);
    }
    scan->at = end;
    return CLB_OK;
}

static clb_status scan_number(Scan *scan)
{
    char *end = scan->at + strspn(scan->at, "0123456789.");
    if ((*end == 'e' || *end == 'E') &&
        isdigit((unsigned char)end[1 + (end[1] == '+' || end[1] == '-')]))
        end += 2 + strspn(end + 2, "0123456789");
    char *read_to = NULL;
    if (!isfinite(strtod(scan->at, &read_to)) || read_to < end)
        return FAIL(scan->error, CLB_BAD_INPUT, "%.*s is not a number.", (int)(end - scan->at),
                    scan->at);
    scan->at = end;
    return CLB_OK;
}

static clb_status scan_sign(Scan *scan, int *depth)
{
    const char here = *scan->at;
    const bool is_pair =
        (strchr("<>=!", here) && scan->at[1] == '=') || (strchr("&|", here) && scan->at[1] == here);
    *depth += (here == '(') - (here == ')');
    if (*depth < 0)
        return FAIL(scan->error, CLB_BAD_INPUT, "this ) has no opening bracket.");
    if (here == ',' && *depth == 0)
        return FAIL(scan->error, CLB_BAD_INPUT,
                    "one value is wanted here, so there can be no comma. Use a decimal point.");
    if (!is_pair && !strchr("+-*/^(),<>?: ", here))
        return FAIL(scan->error, CLB_BAD_INPUT,
                    "this sign has no meaning in a formula. Use + - * / ^ and round brackets.");
    scan->at += 1 + is_pair;
    return CLB_OK;
}

static clb_status scan_text(Scan *scan)
{
    int depth = 0;
    while (*scan->at)
        TRY(isalpha((unsigned char)*scan->at) || *scan->at == '_'   ? scan_name(scan)
            : isdigit((unsigned char)*scan->at) || *scan->at == '.' ? scan_number(scan)
                                                                    : scan_sign(scan, &depth));
    if (depth == 0)
        return CLB_OK;
    for (int closed = 0; closed >= 0; closed += (*scan->at == ')') - (*scan->at == '('))
        scan->at--;
    return FAIL(scan->error, CLB_BAD_INPUT, "this bracket is never closed. Add the missing ).");
}

/* By its code: muparser's own message lies in a buffer that all threads share. */
static const char *fault_of(int code)
{
    enum { EARLY_END = 2, VALUE = 5, VARIABLE, BRACKET, FUNCTION = 12, TOO_MANY = 14, TOO_FEW };
    switch (code) {
    case EARLY_END:
        return "the formula ends too soon.";
    case VALUE:
    case VARIABLE:
    case FUNCTION:
        return "an operator is missing before this. Write a product with *, as in 2*t.";
    case BRACKET:
        return "an operator or a value is missing at this bracket.";
    case TOO_MANY:
        return "the function that ends here has too many arguments. Is there a decimal comma?";
    case TOO_FEW:
        return "the function that ends here has too few arguments.";
    default:
        return "the formula makes no sense from here on.";
    }
}

static clb_status compile(Formula *formula, const char *plain, int *column, clb_error *error)
{
    muParserHandle_t parser = formula->parser = mupCreate(muBASETYPE_FLOAT);
    if (!parser)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a formula.");
    mupClearFun(parser);
    mupClearConst(parser);
    mupDefineConst(parser, "pi", M_PI);
    for (int k = 0; k < VARIABLES; k++)
        mupDefineVar(parser, (char[]){all_variables[k], '\0'}, &formula->values[k]);
    for (int k = 0; k < COUNT(functions); k++) {
        if (functions[k].of_one)
            mupDefineFun1(parser, functions[k].name, functions[k].of_one, true);
        else
            mupDefineFun2(parser, functions[k].name, functions[k].of_two, true);
    }
    mupSetExpr(parser, plain);
    mupEval(parser);
    if (!mupError(parser))
        return CLB_OK;
    *column = clamp_int(mupGetErrorPos(parser), 0, (int)strlen(plain));
    return FAIL(error, CLB_BAD_INPUT, "%s", fault_of(mupGetErrorCode(parser)));
}

clb_status formula_parse(const char *text, const char *variables, Formula **formula, int *column,
                         clb_error *error)
{
    USE_C_LOCALE;
    *formula = NULL;
    *column = 0;
    if (strlen(text) > LONGEST_FORMULA || !text[strspn(text, " \t")])
        return FAIL(error, CLB_BAD_INPUT, "a formula needs 1 to %d characters.", LONGEST_FORMULA);
    Formula *made = calloc(1, sizeof *made);
    if (!made)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a formula.");
    pthread_mutex_init(&made->turn, NULL);
    char plain[LONGEST_FORMULA + 1];
    make_plain(text, plain);
    Scan scan = {plain, plain, variables, made, error};
    clb_status status = scan_text(&scan);
    *column = (int)(scan.at - scan.text);
    if (status == CLB_OK)
        status = compile(made, plain, column, error);
    if (status == CLB_OK)
        *formula = made;
    else
        formula_free(made);
    return status;
}

void formula_free(Formula *formula)
{
    if (!formula)
        return;
    if (formula->parser)
        mupRelease(formula->parser);
    pthread_mutex_destroy(&formula->turn);
    free(formula);
}

bool formula_uses(const Formula *formula, const char *variables)
{
    for (int k = 0; k < VARIABLES; k++)
        if (formula->uses[k] && strchr(variables, all_variables[k]))
            return true;
    return false;
}

double formula_value(Formula *formula, const double at[3], double time)
{
    pthread_mutex_lock(&formula->turn);
    memcpy(formula->values, at, 3 * sizeof *at);
    formula->values[3] = time;
    const double value = mupEval(formula->parser);
    pthread_mutex_unlock(&formula->turn);
    return value;
}
