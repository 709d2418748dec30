frkc_part(ir INTO frkc_model LINKS fmt::fmt-header-only)
