# Writes a request's values. jsonlite::toJSON() alone would take as long as a small fit.

# Text of unknown encoding that is valid UTF-8 is taken for that, as it would be lost in the C locale.
as_utf8 <- function(text) {
  if (!l10n_info()[["UTF-8"]]) Encoding(text)[Encoding(text) == "unknown" & validUTF8(text)] <- "UTF-8"
  enc2utf8(text)
}

# A value as the worker spells the same value in a column.
spell <- function(value) {
  value <- plain_column(value)
  if (is.logical(value)) {
    tolower(value)
  } else if (is.double(value) && !is.object(value)) {
    short <- sprintf("%.15g", value)
    ifelse(is.na(value) | suppressWarnings(as.numeric(short)) == value, short, sprintf("%.17g", value))
  } else {
    as.character(value)
  }
}

json <- function(value) {
  if (is.list(value) && !is.object(value)) {
    is_word <- vapply(value, is.character, NA) & lengths(value) == 1
    items <- character(length(value))
    items[is_word] <- quoted(as_utf8(as.character(unlist(value[is_word]))))
    items[!is_word] <- vapply(value[!is_word], json, "")
    if (is.null(names(value))) {
      return(paste0("[", paste(items, collapse = ","), "]"))
    }
    return(paste0("{", paste0(quoted(names(value)), ":", items, collapse = ","), "}"))
  }
  items <- quoted(if (is.character(value)) as_utf8(value) else spell(value))
  if (length(items) == 1) items else paste0("[", paste(items, collapse = ","), "]")
}

quoted <- function(text) {
  items <- sprintf('"%s"', text)
  special <- grepl('["\\\\\\x01-\\x1f]', text, perl = TRUE, useBytes = TRUE)
  if (any(special)) items[special] <- vapply(text[special], jsonlite::toJSON, "", auto_unbox = TRUE)
  items
}
