frkc_part(io INTO frkc_model HEADERS nlohmann_json::nlohmann_json LINKS fmt::fmt-header-only PNG::PNG)
