frkc_part(schemes INTO frkc HEADERS Boost::headers)
