frkc_part(discretise INTO frkc_model)
