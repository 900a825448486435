#include "base/memory.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>
