frkc_part(lower INTO frkc_model LINKS fmt::fmt-header-only)
