frkc_part(support INTO frkc)
