// Writes fields.nc. The NetCDF library writes the header and the coordinates. In the classic formats the
// records follow those as plain big-endian numbers, so ranks write their own blocks by MPI-IO, and
// a run that is killed leaves a whole file. See the "File Format Specifications" of the NetCDF
// Users Guide.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "io/layout.hpp"
#include "io/write/output_file.hpp"

namespace frkc::detail::io {

[[nodiscard]] bool has_netcdf();

/// Makes `file` one with no records.
void write_netcdf_header(OutputFile& file, const Layout& layout, const std::string& title);
/// Makes the header say that the first record is at `start`. The library pads a long header's file
/// past the place that it chose, and has no call that tells or sets that place.
void place_netcdf_records(OutputFile& file, const Layout& layout, std::int64_t start);

/// A record holds the time, then each field.
[[nodiscard]] std::int64_t netcdf_record_bytes(const Layout& layout);
void write_netcdf_record_count(OutputFile& file, const Layout& layout, std::int64_t records);

/// Between this machine's byte order and the file's, either way.
void reverse_bytes(std::span<double> values);

}  // namespace frkc::detail::io
