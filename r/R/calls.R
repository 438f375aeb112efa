# What the generated functions call.

# The arguments that a function was given, from its environment and its call.
given_arguments <- function(frame, call) {
  dots <- eval(quote(list(...)), frame)
  if (sum(nzchar(names(dots))) < length(dots)) {
    fail("option", "Name every argument after the columns, as in `se = \"placebo\"`.")
  }
  c(mget(names(call)[names(call) %in% names(frame)], frame), dots)
}

camel_case <- function(names) gsub("_([a-z0-9])", "\\U\\1", names, perl = TRUE)

# Cells and their spend may be given by name, which becomes NAME=A,B for each.
by_name <- function(value) {
  listed <- function(items) {
    items <- spell(items)
    paste(ifelse(grepl('[,"]', items), paste0('"', gsub('"', '""', items, fixed = TRUE), '"'), items), collapse = ",")
  }
  if (is.null(names(value))) value else paste0(names(value), "=", vapply(value, listed, ""))
}

# NULL and an empty vector mean that an option is not given. A list with names is a method and its options.
as_options <- function(arguments) {
  as_option <- function(value) {
    if (!is.list(value) || is.object(value)) {
      value
    } else if (is.null(value[["method"]])) {
      unname(lapply(value, as_option))
    } else {
      options <- as_options(c(value[["options"]], value[!names(value) %in% c("method", "options")]))
      c(list(method = value[["method"]]), if (length(options) > 0) list(options = options))
    }
  }
  named <- intersect(names(arguments), c("cell", "spend"))
  arguments[named] <- lapply(arguments[named], by_name)
  arguments <- lapply(arguments[lengths(arguments) > 0], as_option)
  stats::setNames(arguments, camel_case(names(arguments)))
}

# A labelled column of units goes as its codes, so a unit that an option names by its label gets its code.
with_unit_codes <- function(options, columns) {
  unit <- match(tolower(c(options[["unit"]], "unit")[[1]]), tolower(names(columns)))
  codes <- if (!is.na(unit)) attr(columns[[unit]], "labels", exact = TRUE)
  if (is.null(codes)) {
    return(options)
  }
  lapply(options, function(value) {
    is_label <- is.character(value) && any(value %in% names(codes)) && !all(value %in% names(columns))
    if (is_label) ifelse(value %in% names(codes), spell(unname(codes[value])), value) else value
  })
}

new_request <- function(command, arguments, has_checks = FALSE) {
  data <- arguments[["data"]]
  arguments[["data"]] <- NULL
  is_frame <- vapply(arguments, is.data.frame, NA)
  request <- list(
    command = command, options = as_options(arguments[!is_frame]), directory = getwd(), has_checks = has_checks,
    tables = stats::setNames(lapply(arguments[is_frame], as_table), camel_case(names(arguments)[is_frame]))
  )
  if (is.data.frame(data)) {
    request$tables$data <- as_table(data)
    request$options <- with_unit_codes(request$options, request$tables$data$columns)
  } else if (is.character(data) && length(data) == 1) {
    request$file <- path.expand(as.character(data))
  } else if (!is.null(data)) {
    fail("option", sprintf("`data` must be a data frame or a path, but is of class %s.", class(data)[[1]]))
  }
  request
}

send <- function(request, ...) {
  # A stored result may be opened on another machine.
  directory <- if (dir.exists(request$directory)) request$directory else getwd()
  fields <- list(command = request$command, options = request$options, file = request$file, directory = directory, ...)
  ask(fields, request$tables)
}

run <- function(command, frame, call) {
  request <- new_request(command, given_arguments(frame, call), has_checks = "checks" %in% names(frame))
  answer <- send(request)
  for (note in answer$head$notes) signal_note(note)
  new_result(answer, request)
}

generate <- function(command, frame, call) {
  arguments <- given_arguments(frame, call)
  if (!is.character(arguments[["name"]])) {
    fail("option", "Name a kind of panel, as in simulate(\"block\"). For a fitted model, use stats::simulate().")
  }
  request <- new_request(paste(command, arguments[["name"]]), arguments[names(arguments) != "name"])
  utils::read.csv(text = send(request)$head$content)
}
