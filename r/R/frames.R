# Data frames on their way to the worker, and tables on their way back.

# A column as numbers, logicals, text or dates. A labelled column goes as its values.
plain_column <- function(column) {
  if (is.null(attributes(column))) {
    if (is.numeric(column) || is.logical(column)) column else as_utf8(as.character(column))
  } else if (inherits(column, "Date")) {
    .Date(as.double(unclass(column)))
  } else if (inherits(column, "POSIXt")) {
    spell_moments(as.POSIXct(column))
  } else if (!is.object(column) || inherits(column, c("haven_labelled", "labelled", "AsIs", "difftime", "ts"))) {
    if (is.factor(column)) {
      return(as_utf8(as.character(column)))
    }
    values <- as.vector(unclass(column))
    values[values %in% attr(column, "na_values") | within_range(values, attr(column, "na_range"))] <- NA
    plain_column(values)
  } else {
    as_utf8(as.character(column))
  }
}

# As the worker spells a timestamp: by the clock of its zone, with the offset unless that zone is UTC.
spell_moments <- function(moments) {
  distinct <- moments[!duplicated(moments)]
  clock <- sub("\\.?0*$", "", format(distinct + 5e-7, "%Y-%m-%dT%H:%M:%OS6"))
  offset <- sub("(..)$", ":\\1", format(distinct + 5e-7, "%z"))
  text <- if (all(offset == "+00:00", na.rm = TRUE)) sub("T00:00:00$", "", clock) else paste0(clock, offset)
  replace(text, !is.finite(distinct), NA)[match(as.double(moments), as.double(distinct))]
}

within_range <- function(values, range) {
  if (is.null(range)) FALSE else !is.na(values) & values >= range[[1]] & values <= range[[2]]
}

# The columns with one value a row, and the class of frame to give back.
as_table <- function(frame) {
  is_flat <- function(column) inherits(column, "POSIXlt") || (is.atomic(column) && NCOL(column) == 1)
  columns <- as.list(frame)
  list(columns = columns[vapply(columns, is_flat, NA)], class = class(frame))
}

# Reads doubles in Base64, with NaN for what is missing.
unpack <- function(packed) {
  bytes <- jsonlite::base64_dec(packed)
  numbers <- readBin(bytes, "double", length(bytes) / 8, endian = "little")
  numbers[is.na(numbers)] <- NA
  numbers
}

# Makes a frame of a table in an answer, in which a column of labels holds their positions.
build_table <- function(line, labels, class) {
  read <- function(column) {
    if (column$type == "text") {
      column$values[lengths(column$values) == 0] <- NA
      return(as.character(unlist(column$values)))
    }
    numbers <- unpack(column$values)
    switch(column$type,
      number = numbers,
      boolean = numbers == 1,
      integer = if (any(abs(numbers) > .Machine$integer.max, na.rm = TRUE)) numbers else as.integer(numbers),
      labels[[column$type]][numbers + 1]
    )
  }
  columns <- jsonlite::parse_json(line)$columns
  like(list2DF(stats::setNames(lapply(columns, read), vapply(columns, `[[`, "", "name"))), class)
}

like <- function(frame, class) {
  if ("data.table" %in% class && requireNamespace("data.table", quietly = TRUE)) {
    data.table::as.data.table(frame)
  } else if ("tbl_df" %in% class && requireNamespace("tibble", quietly = TRUE)) {
    tibble::as_tibble(frame)
  } else {
    frame
  }
}
