frkc_part(c INTO frkc)
