# A result is a locked environment of whatever fields and tables the worker sent, so none is listed here. Each is built
# when it is first used, since building them all would take longer than a small fit.

new_result <- function(answer, request) {
  head <- answer$head
  # The labels are taken at once, before data.table can reorder the frame in place.
  labels <- lapply(head$keys, function(key) request$tables[[key$table]]$columns[[key$column + 1]][unpack(key$rows) + 1])
  head$keys <- NULL
  state <- list2env(list(
    head = head, id = head$id, request = request, labels = labels,
    lines = stats::setNames(answer$lines, unlist(head$tables)),
    class = if (length(request$tables) > 0) request$tables[[length(request$tables)]]$class
  ), parent = emptyenv())
  result <- new.env(parent = emptyenv())
  for (name in unique(c(names(head$fields), names(state$lines), "tables", "notes"))) defer(name, state, result)
  lockEnvironment(result, bindings = TRUE)
  is_estimate <- startsWith(request$command, "estimate ") && is.null(request$options[["by"]])
  structure(result, state = state, class = c(if (is_estimate) "ceteris_estimate", "ceteris_result"))
}

defer <- function(name, state, result) {
  force(state)
  delayedAssign(name, part_of(state, name), assign.env = result)
}

table_of <- function(state, name) build_table(state$lines[[name]], state$labels, state$class)

part_of <- function(state, name) {
  resolve <- function(value) {
    if (is.null(value)) {
      NA
    } else if (!is.list(value)) {
      value
    } else if (!is.null(value[["$table"]])) {
      table_of(state, value[["$table"]])
    } else {
      items <- lapply(value, resolve)
      if (is.null(names(value)) && !any(vapply(value, is.list, NA))) unlist(items) else items
    }
  }
  if (name == "tables") {
    sapply(names(state$lines), table_of, state = state, simplify = FALSE)
  } else if (name == "notes") {
    field <- function(key) vapply(state$head$notes, `[[`, "", key)
    like(list2DF(sapply(c("code", "message", "severity"), field, simplify = FALSE)), state$class)
  } else if (name %in% names(state$head$fields)) {
    resolve(state$head$fields[[name]])
  } else {
    table_of(state, name)
  }
}

state_of <- function(x) {
  if (!inherits(x, "ceteris_result")) fail("option", "`x` must be a result of the ceteris package.")
  attr(x, "state")
}

data_changed <- function() {
  fail("data", "The data, or the version of Ceteris, changed after this result was made. Repeat the call.")
}

run_again <- function(state, request, ...) {
  head <- send(request, ...)$head
  if (head$digest != state$head$digest) data_changed()
  head
}

# Asks the worker for a form of a result, and runs the call again if it no longer holds it.
content_of <- function(x, ...) {
  state <- state_of(x)
  head <- ask(list(recall = state$id, ...))$head
  if (head$type == "forgotten") {
    head <- run_again(state, state$request, ...)
    state$id <- head$id
  }
  head$content
}

summary.ceteris_result <- function(object, ...) {
  structure(state_of(object)$head[c("text", "notes")], class = "summary.ceteris_result")
}

print.summary.ceteris_result <- function(x, ...) {
  cat(x$text)
  for (note in x$notes) cat(if (note$severity == "warning") "\nWarning: " else "\nNote: ", note$message, "\n", sep = "")
  invisible(x)
}

# An estimate prints the first paragraphs of its summary: the design, the effect and how it was measured.
print.ceteris_result <- function(x, ...) {
  shown <- summary(x)
  if (inherits(x, "ceteris_estimate")) {
    paragraphs <- strsplit(shown$text, "\n\n", fixed = TRUE)[[1]]
    shown$text <- paste0(trimws(paste(utils::head(paragraphs, 3), collapse = "\n\n"), "right"), "\n")
    shown$notes <- Filter(function(note) note$severity == "warning", shown$notes)
  }
  print(shown)
  invisible(x)
}

as.data.frame.ceteris_result <- function(x, ...) as.data.frame(x$table)

to_json <- function(x) content_of(x, want = "json")
