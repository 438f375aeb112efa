# Data frames on their way to the worker, and tables on their way back.

# The worker holds one batch at a time.
batch_rows <- 2^20

# A column in a type that Arrow has. A labelled column goes as its values.
plain_column <- function(column) {
  if (is.null(attributes(column))) {
    if (is.character(column)) as_utf8(column) else if (is.complex(column)) as.character(column) else column
  } else if (inherits(column, "Date")) {
    .Date(as.double(unclass(column)))
  } else if (inherits(column, "POSIXt")) {
    as.POSIXct(column)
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

within_range <- function(values, range) {
  if (is.null(range)) FALSE else !is.na(values) & values >= range[[1]] & values <= range[[2]]
}

# The columns with one value a row, and the class of frame to give back.
as_table <- function(frame) {
  is_flat <- function(column) inherits(column, "POSIXlt") || (is.atomic(column) && NCOL(column) == 1)
  columns <- as.list(frame)
  list(columns = columns[vapply(columns, is_flat, NA)], class = class(frame))
}

arrow_bytes <- function(table) {
  columns <- lapply(table$columns, plain_column)
  names(columns) <- as_utf8(names(columns))
  rows <- if (length(columns) > 0) length(columns[[1]]) else 0
  stream <- if (rows <= batch_rows) {
    list2DF(columns)
  } else {
    batch <- function(first) list2DF(lapply(columns, `[`, first:min(rows, first + batch_rows - 1)))
    nanoarrow::basic_array_stream(lapply(seq(1, rows, by = batch_rows), batch))
  }
  output <- rawConnection(raw(), "wb")
  on.exit(close(output))
  nanoarrow::write_nanoarrow(stream, output)
  rawConnectionValue(output)
}

# Makes a frame of a table in an answer, in which a column of labels holds their positions.
build_table <- function(line, labels, class) {
  modes <- c(number = "double", integer = "integer", boolean = "logical", text = "character")
  read <- function(column) {
    values <- column$values
    values[lengths(values) == 0] <- NA
    if (column$type %in% names(modes)) {
      as.vector(c(logical(), unlist(values)), modes[[column$type]])
    } else {
      labels[[column$type]][as.integer(unlist(values)) + 1L]
    }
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
