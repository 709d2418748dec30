frkc_part(arithmetic INTO frkc_model)
