frkc_part(parallel INTO frkc_model)
