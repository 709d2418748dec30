frkc_part(integrate INTO frkc)
