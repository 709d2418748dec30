frkc_part(run INTO frkc_model HEADERS nlohmann_json::nlohmann_json LINKS fmt::fmt-header-only)
target_compile_definitions(frkc_part_run PRIVATE FRKC_VERSION="${PROJECT_VERSION}")
frkc_embed(frkc_part_run report_page ${CMAKE_CURRENT_SOURCE_DIR}/report.html)
