"""One reader for each kind of file. Each gives channels whose samples are read when asked for."""
