frkc_part(io INTO frkc_model HEADERS nlohmann_json::nlohmann_json LINKS fmt::fmt-header-only PNG::PNG)
target_compile_definitions(frkc_part_io PRIVATE FRKC_HAS_NETCDF=${FRKC_HAS_NETCDF})
if(FRKC_HAS_NETCDF)
  target_link_libraries(frkc_part_io PRIVATE netCDF::netcdf)
  target_link_libraries(frkc_model PRIVATE $<BUILD_INTERFACE:netCDF::netcdf>)
endif()
# By itself, so that a build without NetCDF finds the rest in ccache.
set_source_files_properties(write/netcdf_file.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
