# Writes columns as an Arrow IPC stream, after the format's Message.fbs and Schema.fbs. nanoarrow 0.7 takes 16 MB of fresh
# memory for each write, and collecting that takes longer than a small fit.

# The worker holds one batch at a time.
batch_rows <- 32768

# A FlatBuffers object is its 32-bit words and the one, counted from 0, that a reference to it points at. Each has an even
# number of words, which keeps all of them aligned.
even <- function(words) if (length(words) %% 2 == 1) c(words, 0) else words

# A table's field is absent (NULL), a number below 2^31, or another object. Each gets a slot of 8 bytes.
flat_table <- function(...) {
  fields <- list(...)
  layout <- even(c(4 + 2 * length(fields), 8 + 8 * length(fields), 8 * seq_along(fields) * (lengths(fields) > 0)))
  layout <- even(layout[c(TRUE, FALSE)] + 65536 * layout[c(FALSE, TRUE)])
  words <- c(layout, 4 * length(layout), numeric(1 + 2 * length(fields)))
  for (k in which(lengths(fields) > 0)) {
    slot <- length(layout) + 2 * k
    words <- if (is.list(fields[[k]])) refer(words, slot, fields[[k]]) else replace(words, slot + 1, fields[[k]])
  }
  list(words = words, at = length(layout))
}

# Appends an object, and points a slot at it.
refer <- function(words, slot, object) c(replace(words, slot + 1, 4 * (length(words) + object$at - slot)), object$words)

flat_tables <- function(tables) {
  words <- even(c(length(tables), numeric(length(tables))))
  for (k in seq_along(tables)) words <- refer(words, k, tables[[k]])
  list(words = words, at = 0)
}

# A vector of structs of two 64-bit numbers.
flat_pairs <- function(first, second) list(words = c(0, length(first), rbind(first, 0, second, 0)), at = 1)

flat_string <- function(text) {
  bytes <- charToRaw(text)
  words <- readBin(c(bytes, raw(4)), "integer", length(bytes) %/% 4 + 1, endian = "little")
  list(words = even(c(length(bytes), words)), at = 0)
}

little <- function(values) writeBin(values, raw(), endian = "little")

bits <- function(flags) packBits(c(flags, logical(-length(flags) %% 8)))

# The version is 5, which the format numbers 4.
arrow_message <- function(kind, header, body_length) {
  words <- refer(c(0, 0), 0, flat_table(4, kind, header, body_length))
  little(as.integer(c(-1, 4 * length(words), words)))
}

# Each type's number in the format, and its settings.
arrow_types <- list(
  integer = list(2, flat_table(32, 1)),
  double = list(3, flat_table(2)),
  character = list(5, flat_table()),
  logical = list(6, flat_table()),
  date = list(8, flat_table(0))
)

# A column's count of nulls, and its buffers. The worker takes NaN and empty text for missing, so those need no mask.
arrow_buffers <- function(values, type) {
  if (type == "double") {
    return(list(nulls = 0, buffers = list(raw(), little(values))))
  }
  if (type == "character") {
    if (anyNA(values)) values[is.na(values)] <- ""
    sizes <- nchar(values, "bytes")
    # Each text is written with a zero after it.
    text <- writeBin(values, raw(), useBytes = TRUE)[-cumsum(sizes + 1L)]
    return(list(nulls = 0, buffers = list(raw(), little(c(0L, cumsum(sizes))), text)))
  }
  if (type == "date") values <- suppressWarnings(as.integer(floor(unclass(values))))
  nulls <- if (anyNA(values)) sum(is.na(values)) else 0
  data <- if (type == "logical") bits(!is.na(values) & values) else little(values)
  list(nulls = nulls, buffers = list(if (nulls > 0) bits(!is.na(values)) else raw(), data))
}

write_batch <- function(columns, types, write) {
  parts <- Map(arrow_buffers, columns, types)
  buffers <- unlist(lapply(parts, `[[`, "buffers"), recursive = FALSE, use.names = FALSE)
  padding <- -lengths(buffers) %% 8
  ends <- cumsum(lengths(buffers) + padding)
  nodes <- flat_pairs(lengths(columns), vapply(parts, `[[`, 0, "nulls"))
  header <- flat_table(length(columns[[1]]), nodes, flat_pairs(c(0, ends[-length(ends)]), lengths(buffers)))
  write(arrow_message(3, header, ends[[length(ends)]]))
  for (k in which(lengths(buffers) > 0)) write(if (padding[[k]] == 0) buffers[[k]] else c(buffers[[k]], raw(padding[[k]])))
}

# The last one is kept, as calls in a loop have the same columns.
arrow_schema <- function(types) {
  if (!identical(session$schema$types, types)) {
    fields <- Map(as_utf8(as.character(names(types))), arrow_types[types], f = function(name, type) {
      flat_table(flat_string(name), 1, type[[1]], type[[2]], NULL, flat_tables(list()))
    })
    session$schema <- list(types = types, bytes = arrow_message(1, flat_table(NULL, flat_tables(fields)), 0))
  }
  session$schema$bytes
}

# Hands the stream, piece by piece, to a function.
write_arrow <- function(columns, write) {
  columns <- lapply(columns, plain_column)
  types <- vapply(columns, function(values) if (is.object(values)) "date" else typeof(values), "")
  write(arrow_schema(types))
  rows <- if (length(columns) > 0) length(columns[[1]]) else 0
  for (before in batch_rows * (seq_len(ceiling(rows / batch_rows)) - 1)) {
    kept <- (before + 1):min(rows, before + batch_rows)
    write_batch(if (rows <= batch_rows) columns else lapply(columns, `[`, kept), types, write)
  }
  write(little(c(-1L, 0L)))
}
