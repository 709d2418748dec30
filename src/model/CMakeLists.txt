frkc_part(model INTO frkc_model HEADERS frkc_toml LINKS fmt::fmt-header-only)
